//! The operator, who gives the commands in `commands.txt`.

use xchg_exchange::{Command, Exchange};
use xchg_venues::VenueName;

use super::dice::Dice;
use super::recipes::entries;
use super::values::Values;

const COMMANDS: &str = include_str!("commands.txt");

pub(super) struct Operator {
    /// The commands of this run, with their weights.
    commands: Vec<(usize, &'static str)>,
}

impl Operator {
    pub fn new(dice: &mut Dice, venue: VenueName) -> Self {
        // Scripts excuse holes and silence, so most runs must do without them.
        let scripts = dice.one_in(3);
        let allowed = |line: &'static str| {
            let mut words = line.splitn(3, ' ');
            let (when, weight, command) = (words.next()?, words.next()?.parse().ok()?, words.next()?);
            let is_allowed = match when {
                "always" => true,
                "some" => dice.one_in(2),
                "script" => scripts && dice.one_in(2),
                name => venue.as_str().starts_with(name),
            };
            is_allowed.then_some((weight, command))
        };
        Self { commands: entries(COMMANDS).filter_map(allowed).collect() }
    }

    pub fn command(&self, values: &mut Values, exchange: &Exchange) -> Option<Command> {
        let template = values.dice.weighted(self.commands.iter().copied())?;
        // Odd pieces stood between < and >.
        let pieces = template.split(['<', '>']).enumerate().map(|(index, piece)| match index % 2 {
            0 => piece.to_owned(),
            _ => filled_in(piece, values, exchange),
        });
        let text: String = pieces.collect();
        Some(serde_json::from_str(&text).unwrap_or_else(|error| panic!("{text} is no command: {error}")))
    }
}

fn filled_in(blank: &str, values: &mut Values, exchange: &Exchange) -> String {
    let (market, back) = (exchange.market(), values.dice.pick(&[0, 0, 1, 2, 3, 5, 8, 20]));
    match blank {
        "order" => market.next_order_id().0.saturating_sub(back + 1).to_string(),
        "trade" => market.trades().last().map_or(1, |trade| trade.id.0.saturating_sub(back)).to_string(),
        _ if blank.contains('/') => values.dice.choose(blank.split('/')).unwrap_or_default().to_owned(),
        _ => values.named(blank),
    }
}
