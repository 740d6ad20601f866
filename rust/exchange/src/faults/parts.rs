//! The parts of a scripted fill: `40@10.50, 25%+1s, rest+5s`.

use serde::{Deserialize, Serialize};
use xchg_units::{Decimal, Duration};

const WHOLE_PERCENT: Decimal = Decimal::new(100, 0);

#[derive(Debug, Clone, Copy, Serialize, Deserialize)]
pub(super) struct Part {
    amount: Amount,
    /// Without one, the market chooses: the order's limit, if it has one.
    pub price: Option<Decimal>,
    /// Counted from the order's arrival.
    pub after: Duration,
}

#[derive(Debug, Clone, Copy, Serialize, Deserialize)]
enum Amount {
    Quantity(Decimal),
    Percent(Decimal),
    Rest,
}

impl Part {
    /// How much to fill of an order for `quantity` that has `leaves` open. A share is rounded up to whole lots.
    pub fn quantity(&self, quantity: Decimal, leaves: Decimal, lot: Decimal) -> Decimal {
        leaves.min(match self.amount {
            Amount::Quantity(quantity) => quantity,
            Amount::Percent(percent) => quantity.scaled(percent, WHOLE_PERCENT).ceil_to(lot),
            Amount::Rest => leaves,
        })
    }
}

pub(super) fn read(text: &str) -> Result<Vec<Part>, String> {
    let form = |part: &str| {
        format!("{:?} is not a part such as 40, 25%, rest, 40@10.50 or 40@10.50+2s", part.trim())
    };
    let parts: Vec<Part> =
        text.split(',').map(|part| read_part(part).ok_or_else(|| form(part))).collect::<Result<_, _>>()?;
    if !parts.is_sorted_by_key(|part| part.after) {
        return Err("the parts must be in order of time, each counted from the order's arrival".into());
    }
    Ok(parts)
}

fn read_part(text: &str) -> Option<Part> {
    let (text, after) = match text.split_once('+') {
        Some((text, after)) => (text, after.trim().parse().ok().filter(|&after| after >= Duration::ZERO)?),
        None => (text, Duration::ZERO),
    };
    let (text, price) = match text.split_once('@') {
        Some((text, price)) => (text.trim(), Some(price.trim().parse().ok()?)),
        None => (text.trim(), None),
    };
    let positive = |text: &str| text.trim().parse().ok().filter(|&number: &Decimal| number.is_positive());
    let amount = match text.strip_suffix('%') {
        Some(percent) => Amount::Percent(positive(percent).filter(|&percent| percent <= WHOLE_PERCENT)?),
        None if text.eq_ignore_ascii_case("rest") => Amount::Rest,
        None => Amount::Quantity(positive(text)?),
    };
    Some(Part { amount, price, after })
}
