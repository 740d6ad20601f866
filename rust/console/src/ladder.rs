//! The top of one book, and the orders that FIX clients have in it.

use serde::Serialize;
use xchg_exchange::{Exchange, NamedOrder};
use xchg_market::{BookView, OrderId, OrderState, QueuePosition};
use xchg_units::Decimal;

const RUNGS_MAX: usize = 40;
const ORDERS_MAX: usize = 100;

#[derive(Debug, Serialize)]
pub struct Ladder {
    /// Best first.
    bids: Vec<Rung>,
    asks: Vec<Rung>,
    /// The clients' newest open orders, wherever they are in the book or outside it.
    orders: Vec<ClientOrder>,
    order_count: usize,
}

#[derive(Debug, Serialize)]
struct Rung {
    /// `None` for the market orders of an auction.
    price: Option<Decimal>,
    quantity: Decimal,
    displayed: Decimal,
    orders: usize,
    /// The part of the quantity that is not the house's, and the first client in the queue.
    clients_quantity: Decimal,
    first_client: Option<String>,
}

#[derive(Debug, Serialize)]
struct ClientOrder {
    /// The market's own name for it which, unlike a ClOrdID or an OrderID, can mean no other.
    number: OrderId,
    #[serde(flatten)]
    named: NamedOrder,
    queue: Option<QueuePosition>,
}

impl Ladder {
    pub fn of(exchange: &Exchange, book: &BookView) -> Self {
        let mut orders: Vec<_> =
            book.bids.iter().chain(&book.asks).chain(&book.outside).filter(is_clients).collect();
        orders.sort_unstable_by_key(|order| order.id);
        let newest = orders.iter().rev().take(ORDERS_MAX).map(|order| ClientOrder {
            number: order.id,
            named: exchange.named(order),
            queue: exchange.market().queue_position(order.id),
        });
        Self {
            bids: rungs(exchange, &book.bids),
            asks: rungs(exchange, &book.asks),
            orders: newest.collect(),
            order_count: orders.len(),
        }
    }
}

fn rungs(exchange: &Exchange, side: &[OrderState]) -> Vec<Rung> {
    let levels = side.chunk_by(|one, next| one.working_price == next.working_price).take(RUNGS_MAX);
    let owner = |order| Some(exchange.named(order).session?.to_string());
    let rungs = levels.map(|orders| Rung {
        price: orders[0].working_price,
        quantity: orders.iter().map(|order| order.leaves).sum(),
        displayed: orders.iter().map(|order| order.displayed).sum(),
        orders: orders.len(),
        clients_quantity: orders.iter().filter(is_clients).map(|order| order.leaves).sum(),
        first_client: orders.iter().find(is_clients).and_then(owner),
    });
    rungs.collect()
}

fn is_clients(order: &&OrderState) -> bool {
    order.owner.as_client().is_some()
}
