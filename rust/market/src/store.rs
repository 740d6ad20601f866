//! Where orders live: a slab threaded by linked lists, and a short record of each closed order.
//!
//! Ids and ranks count upwards, so finding an order by either is an index into an array, not a hash.

use std::num::NonZeroU32;
use std::ops::{Index, IndexMut};

use serde::{Deserialize, Serialize};
use xchg_units::{Decimal, Map};

use crate::order::Order;
use crate::{
    InstrumentId, NewOrder, OrderId, OrderKind, OrderState, Participant, Rank, Side, Status, Terms,
    TimeInForce,
};

/// A place in the slab. A closed order can still be read there until the next order arrives.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub(crate) struct Slot(NonZeroU32);

impl Slot {
    fn at(index: usize) -> Self {
        Self(NonZeroU32::MIN.saturating_add(index as u32))
    }

    fn index(self) -> usize {
        self.0.get() as usize - 1
    }
}

#[derive(Clone, Copy, Debug, Default, Serialize, Deserialize)]
pub(crate) struct Links {
    previous: Option<Slot>,
    pub next: Option<Slot>,
}

/// The ends of a list of orders, oldest first.
#[derive(Clone, Copy, Debug, Default, Serialize, Deserialize)]
pub(crate) struct Queue {
    pub head: Option<Slot>,
    tail: Option<Slot>,
}

impl Queue {
    pub fn is_empty(self) -> bool {
        self.head.is_none()
    }

    fn push(&mut self, slab: &mut [Order], slot: Slot, links: impl Fn(&mut Order) -> &mut Links) {
        *links(&mut slab[slot.index()]) = Links { previous: self.tail, next: None };
        match self.tail.replace(slot) {
            Some(tail) => links(&mut slab[tail.index()]).next = Some(slot),
            None => self.head = Some(slot),
        }
    }

    fn remove(&mut self, slab: &mut [Order], slot: Slot, links: impl Fn(&mut Order) -> &mut Links) {
        let Links { previous, next } = *links(&mut slab[slot.index()]);
        match previous {
            Some(previous) => links(&mut slab[previous.index()]).next = next,
            None => self.head = next,
        }
        match next {
            Some(next) => links(&mut slab[next.index()]).previous = previous,
            None => self.tail = previous,
        }
    }
}

/// Hands out serial numbers and finds what each stands for.
#[derive(Clone, Debug, Serialize, Deserialize)]
struct Directory<T> {
    /// The number of `today[0]`.
    first: u64,
    today: Vec<T>,
    earlier: Map<u64, T>,
}

impl<T> Default for Directory<T> {
    fn default() -> Self {
        Self { first: 1, today: Vec::new(), earlier: Map::default() }
    }
}

impl<T: Copy> Directory<T> {
    fn next(&self) -> u64 {
        self.first + self.today.len() as u64
    }

    fn issue(&mut self, value: T) -> u64 {
        self.today.push(value);
        self.next() - 1
    }

    fn get(&self, number: u64) -> Option<T> {
        match number.checked_sub(self.first) {
            Some(index) => self.today.get(usize::try_from(index).ok()?).copied(),
            None => self.earlier.get(&number).copied(),
        }
    }

    fn set(&mut self, number: u64, value: T) {
        match number.checked_sub(self.first) {
            Some(index) => self.today[index as usize] = value,
            None => self.earlier[&number] = value,
        }
    }

    fn keep_only(&mut self, survivors: impl Iterator<Item = (u64, T)>) {
        *self = Self { first: self.next(), today: Vec::new(), earlier: survivors.collect() };
    }
}

#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
enum Location {
    Slab(Slot),
    Closed(u32),
}

/// A closed order with plain terms and modest numbers, in under half the room. Amounts are in billionths.
#[derive(Clone, Debug, Serialize, Deserialize)]
struct Closed {
    rank: Rank,
    owner: Participant,
    token: u32,
    instrument: InstrumentId,
    side: Side,
    status: Status,
    is_market: bool,
    time_in_force: TimeInForce,
    price: i64,
    quantity: i64,
    filled: i64,
    average_price: i64,
}

impl Closed {
    fn pack(order: &Order) -> Option<Self> {
        let narrow = |value: Decimal| i64::try_from(value.billionths()).ok();
        let is_plain =
            matches!(order.kind, OrderKind::Limit | OrderKind::Market) && order.instructions.is_none();
        if !(is_plain && order.has_exact_average()) {
            return None;
        }
        Some(Self {
            rank: order.rank,
            owner: order.owner,
            token: order.token,
            instrument: order.instrument,
            side: order.side,
            status: order.status,
            is_market: order.kind == OrderKind::Market,
            time_in_force: order.time_in_force,
            price: narrow(order.level_price())?,
            quantity: narrow(order.unfilled + order.filled())?,
            filled: narrow(order.filled())?,
            average_price: narrow(order.average_price())?,
        })
    }

    fn unpack(&self, id: OrderId) -> Order {
        let wide = |billionths: i64| Decimal::from_billionths(billionths.into());
        let quantity = wide(self.quantity);
        let terms =
            if self.is_market { Terms::market(quantity) } else { Terms::limit(quantity, wide(self.price)) };
        let new = NewOrder::new(self.owner, self.instrument, self.side, terms.lasting(self.time_in_force));
        let mut order = Order::new(id, NewOrder { token: self.token, ..new });
        (order.rank, order.status) = (self.rank, self.status);
        order.account(wide(self.average_price), wide(self.filled));
        order
    }
}

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(crate) struct Orders {
    slab: Vec<Order>,
    vacant: Vec<Slot>,
    closed: Vec<Closed>,
    by_id: Directory<Location>,
    by_rank: Directory<Slot>,
    by_owner: Map<Participant, Queue>,
    open_count: usize,
}

impl Orders {
    pub fn next_id(&self) -> OrderId {
        OrderId(self.by_id.next())
    }

    pub fn next_rank(&self) -> Rank {
        Rank(self.by_rank.next())
    }

    pub fn open_count(&self) -> usize {
        self.open_count
    }

    /// Closed orders too, until they are forgotten.
    pub fn held_count(&self) -> usize {
        self.slab.len() - self.vacant.len() + self.closed.len()
    }

    pub fn insert(&mut self, new: NewOrder) -> Slot {
        self.open_count += 1;
        let owner = new.owner;
        let slot = self.house(Order::new(self.next_id(), new));
        self.by_id.issue(Location::Slab(slot));
        self.rerank(slot);
        self.by_owner.entry(owner).or_default().push(&mut self.slab, slot, |order| &mut order.among_owners);
        slot
    }

    fn house(&mut self, order: Order) -> Slot {
        match self.vacant.pop() {
            Some(slot) => {
                self[slot] = order;
                slot
            }
            None => {
                self.slab.push(order);
                Slot::at(self.slab.len() - 1)
            }
        }
    }

    pub fn rerank(&mut self, slot: Slot) {
        self[slot].rank = Rank(self.by_rank.issue(slot));
    }

    /// Files away an order that has just closed.
    pub fn retire(&mut self, slot: Slot) {
        self.open_count -= 1;
        let Order { id, owner, .. } = self[slot];
        self.by_owner[&owner].remove(&mut self.slab, slot, |order| &mut order.among_owners);
        if let Some(closed) = Closed::pack(&self[slot]) {
            self.by_id.set(id.0, Location::Closed(self.closed.len() as u32));
            self.closed.push(closed);
            self.vacant.push(slot);
        }
    }

    /// The order's slot, bringing it back into the slab if it was filed away.
    pub fn recall(&mut self, id: OrderId) -> Option<Slot> {
        match self.by_id.get(id.0)? {
            Location::Slab(slot) => Some(slot),
            Location::Closed(index) => {
                let slot = self.house(self.closed[index as usize].unpack(id));
                self.by_id.set(id.0, Location::Slab(slot));
                Some(slot)
            }
        }
    }

    pub fn forget_closed(&mut self) {
        let open: Vec<Slot> = self.all_open().collect();
        let slab = &self.slab;
        self.by_id.keep_only(open.iter().map(|&slot| (slab[slot.index()].id.0, Location::Slab(slot))));
        self.by_rank.keep_only(open.iter().map(|&slot| (slab[slot.index()].rank.0, slot)));
        self.slab.truncate(open.last().map_or(0, |slot| slot.index() + 1));
        self.vacant =
            (0..self.slab.len()).rev().map(Slot::at).filter(|&it| !self[it].status.is_open()).collect();
        self.closed = Vec::new();
    }

    pub fn open(&self, id: OrderId) -> Option<Slot> {
        match self.by_id.get(id.0)? {
            Location::Slab(slot) if self[slot].status.is_open() => Some(slot),
            _ => None,
        }
    }

    pub fn ranked(&self, rank: Rank) -> Option<Slot> {
        self.by_rank.get(rank.0).filter(|&slot| self[slot].rank == rank && self[slot].status.is_open())
    }

    pub fn state(&self, id: OrderId) -> Option<OrderState> {
        Some(match self.by_id.get(id.0)? {
            Location::Slab(slot) => self[slot].state(),
            Location::Closed(index) => self.closed[index as usize].unpack(id).state(),
        })
    }

    pub fn all_open(&self) -> impl Iterator<Item = Slot> {
        (0..self.slab.len()).map(Slot::at).filter(|&slot| self[slot].status.is_open())
    }

    /// The owner's open orders, oldest first.
    pub fn owned_by(&self, owner: Participant) -> impl Iterator<Item = Slot> {
        let head = self.by_owner.get(&owner).and_then(|queue| queue.head);
        std::iter::successors(head, |&slot| self[slot].among_owners.next)
    }

    pub fn queued(&self, queue: Queue) -> impl Iterator<Item = Slot> {
        std::iter::successors(queue.head, |&slot| self[slot].in_queue.next)
    }

    pub fn enqueue(&mut self, queue: &mut Queue, slot: Slot) {
        queue.push(&mut self.slab, slot, |order| &mut order.in_queue);
    }

    pub fn dequeue(&mut self, queue: &mut Queue, slot: Slot) {
        queue.remove(&mut self.slab, slot, |order| &mut order.in_queue);
    }
}

impl Index<Slot> for Orders {
    type Output = Order;

    fn index(&self, slot: Slot) -> &Order {
        &self.slab[slot.index()]
    }
}

impl IndexMut<Slot> for Orders {
    fn index_mut(&mut self, slot: Slot) -> &mut Order {
        &mut self.slab[slot.index()]
    }
}
