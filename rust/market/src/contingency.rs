//! Lists of orders that enter together, and contingent lists, in which a fill of one order changes the others.
//!
//! The others change as part of the fill, before anything else can trade. An auction fills many orders at one
//! stroke, so a contingent order waits outside the book whenever trading is not continuous.

use serde::{Deserialize, Serialize};
use xchg_units::{Decimal, Map, Timestamp};

use crate::book::Book;
use crate::market::Step;
use crate::order::{Order, Tie};
use crate::reject::require;
use crate::store::{Orders, Slot};
use crate::{
    CancelReason, Change, Event, Market, NewOrder, OrderId, OrderKind, Reason, Reject, Restatement, Terms,
    Visibility,
};

pub const LIST_ORDERS_MAX: usize = 100;

/// What a fill of one order does to the others. One that is left with nothing is cancelled.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Contingency {
    Cancel,
    /// Each loses the quantity that was filled.
    ReduceByQuantity,
    /// Each loses the same share of its quantity, and what is left is rounded down to a lot.
    ReduceInProportion,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub(crate) struct ListId(u32);

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(crate) struct Lists {
    last: ListId,
    lists: Map<ListId, List>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
struct List {
    contingency: Contingency,
    members: Vec<Member>,
}

/// Shares are reckoned from where the list stood when it was entered or last amended, so that rounding does not
/// add up over many fills.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
struct Member {
    order: OrderId,
    basis: Decimal,
    filled: Decimal,
    /// What the list last left it. Anything else means that it has been amended since.
    leaves: Decimal,
}

impl Member {
    fn new(order: OrderId, leaves: Decimal) -> Self {
        Self { order, basis: leaves, filled: Decimal::ZERO, leaves }
    }
}

impl List {
    fn allowance(&self, member: &Member) -> Decimal {
        let traded = self.members.iter().filter(|other| other.filled.is_positive());
        match self.contingency {
            Contingency::Cancel => Decimal::ZERO,
            Contingency::ReduceByQuantity => member.basis - traded.map(|other| other.filled).sum(),
            Contingency::ReduceInProportion => {
                member.basis - traded.map(|other| member.basis.scaled(other.filled, other.basis)).sum()
            }
        }
    }
}

impl Lists {
    pub fn forget_closed(&mut self, orders: &Orders) {
        self.lists.retain(|_, list| list.members.iter().any(|member| orders.open(member.order).is_some()));
    }
}

impl Market {
    /// What [`Market::submit_list`] would say of one of its orders.
    pub fn check_in_list(
        &self,
        now: Timestamp,
        order: &NewOrder,
        contingency: Option<Contingency>,
    ) -> Result<(), Reject> {
        self.check(now, order)?;
        contingency.map_or(Ok(()), |_| check_contingent(&self.books[order.instrument], &order.terms))
    }

    /// Enters all of the orders or none. Every one is accepted before the first can trade.
    pub fn submit_list(
        &mut self,
        now: Timestamp,
        orders: Vec<NewOrder>,
        contingency: Option<Contingency>,
        events: &mut Vec<Event>,
    ) -> Result<Vec<OrderId>, Reject> {
        let least = if contingency.is_some() { 2 } else { 1 };
        let fits = (least..=LIST_ORDERS_MAX).contains(&orders.len());
        require!(fits, Reason::Terms, "this list must have {least} to {LIST_ORDERS_MAX} orders");
        orders.iter().try_for_each(|order| self.check_in_list(now, order, contingency))?;
        let step = &mut Step { now, events };
        self.lists.last.0 = self.lists.last.0.wrapping_add(1);
        let tie = contingency.map_or(Tie::None, |_| Tie::List(self.lists.last));
        let slots: Vec<Slot> = orders.into_iter().map(|order| self.accept_tied(order, tie, step)).collect();
        let ids: Vec<OrderId> = slots.iter().map(|&slot| self.orders[slot].id).collect();
        if let Some(contingency) = contingency {
            let members =
                slots.iter().map(|&slot| Member::new(self.orders[slot].id, self.orders[slot].unfilled));
            self.lists.lists.insert(self.lists.last, List { contingency, members: members.collect() });
        }
        let next_rank = self.orders.next_rank();
        self.act_on_all(&slots, step, |market, slot, step| {
            if !market.orders[slot].status.is_open() {
                return;
            }
            // An earlier order of the list may have sent an iceberg to the back of this one's queue.
            if market.orders.next_rank() != next_rank {
                return market.reenter(slot, Change::Restated(Restatement::Refreshed), step);
            }
            market.prepare(slot);
            market.place(slot, step);
        });
        Ok(ids)
    }

    /// Brings the rest of a list in line with a fill that one of its orders has just had.
    #[cold]
    pub(crate) fn update_list(&mut self, id: ListId, filled: Slot, quantity: Decimal, step: &mut Step) {
        let Some(mut list) = self.lists.lists.swap_remove(&id) else { return };
        let filled = &self.orders[filled];
        let before = |member: &Member| match self.orders.open(member.order) {
            _ if member.order == filled.id => filled.unfilled + quantity,
            open => open.map_or(member.leaves, |slot| self.orders[slot].unfilled),
        };
        if list.members.iter().any(|member| before(member) != member.leaves) {
            list.members.iter_mut().for_each(|member| *member = Member::new(member.order, before(member)));
        }
        let filled = filled.id;
        for member in list.members.iter_mut().filter(|member| member.order == filled) {
            member.filled += quantity;
            member.leaves -= quantity;
        }
        for index in 0..list.members.len() {
            let member = list.members[index];
            if let Some(slot) = self.orders.open(member.order).filter(|_| member.order != filled) {
                list.members[index].leaves = self.reduce_to(slot, list.allowance(&member), step);
            }
        }
        self.lists.lists.insert(id, list);
    }

    /// Returns what the order has left.
    fn reduce_to(&mut self, slot: Slot, allowance: Decimal, step: &mut Step) -> Decimal {
        let order = &self.orders[slot];
        let leaves = self.in_whole_lots(order, allowance);
        self.disturbed.insert(order.instrument);
        if !leaves.is_positive() {
            self.cancel_order(slot, CancelReason::Contingency, step);
        } else if leaves < order.unfilled {
            self.resize(slot, step, |order, rules| {
                order.unfilled = leaves;
                order.fit_display(rules);
            });
            self.report(slot, Change::Restated(Restatement::Reduced), step);
        }
        leaves
    }

    /// With no lot, a whole quantity stays whole.
    fn in_whole_lots(&self, order: &Order, allowance: Decimal) -> Decimal {
        let lot = self.instrument(order.instrument).lot_or_one();
        let lot = if order.unfilled.is_multiple_of(lot) { lot } else { Decimal::ZERO };
        allowance.floor_to(lot).clamp(Decimal::ZERO, order.unfilled)
    }

    /// For a dry run: what a resting contingent order gives, after `taken` has been taken from each list met.
    pub(crate) fn contingent_gives(
        &self,
        resting: &Order,
        wanted: Decimal,
        taken: &mut Map<ListId, Decimal>,
    ) -> Decimal {
        let Some((id, list)) = resting.tie.list().and_then(|id| Some((id, self.lists.lists.get(&id)?)))
        else {
            return Decimal::ZERO;
        };
        let taken = taken.entry(id).or_default();
        // A dry run comes to a second order of a list only when the first was filled in full.
        let left = match list.contingency {
            _ if taken.is_zero() => resting.unfilled,
            Contingency::ReduceByQuantity => self.in_whole_lots(resting, resting.unfilled - *taken),
            Contingency::Cancel | Contingency::ReduceInProportion => Decimal::ZERO,
        };
        *taken += left.min(wanted);
        left.min(wanted)
    }
}

pub(crate) fn check_contingent(book: &Book, terms: &Terms) -> Result<(), Reject> {
    let it = terms.instructions();
    let faults = [
        (book.combination.is_some(), "a multileg order"),
        (matches!(terms.kind, OrderKind::Pegged(_)), "pegged"),
        (matches!(it.visibility, Visibility::Iceberg(_)), "an iceberg"),
        (it.restrict_quantity(), "all-or-none, or have a minimum quantity or a match increment"),
        (terms.time_in_force.is_for_one_auction() || it.imbalance_only, "for an auction"),
    ];
    match faults.into_iter().find(|&(holds, _)| holds) {
        Some((_, fault)) => Err(Reject::new(Reason::Terms, format!("a contingent order cannot be {fault}"))),
        None => Ok(()),
    }
}
