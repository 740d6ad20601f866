//! Values for fields and commands: likely ones, which make orders meet, and extreme ones, which test arithmetic.

use xchg_fix::dictionary::FieldDefinition;
use xchg_fix::{DataType, Precision, Stamp, ToFix};
use xchg_units::{Decimal, Duration, Timestamp};

use super::dice::Dice;

pub(super) const TRADING_FIRMS: [&str; 4] = ["A", "B", "C", "D"];
pub(super) const SYMBOLS: [&str; 3] = ["ACME", "BOLT", "CORD"];
/// The first symbol less the second, in the runs that list it.
pub(super) const SPREAD: &str = "SPREAD";

/// Those that a decimal can hold come first.
const EXTREME_NUMBERS: [&str; 16] = [
    "0",
    "-1",
    "0.000000001",
    "0.5",
    "999999999999999999",
    "999999999999999990",
    "999999999999999999.999999999",
    "-999999999999999999",
    "4294967296",
    "1000000000000",
    "0010",
    "9223372036854775807",
    "18446744073709551615",
    "1000000000000000000000000000000000000000",
    "0.0000000001",
    "1e9",
];
const EXTREME_DECIMALS: usize = 11;
const EXTREME_TIMES: [&str; 6] = [
    "00000101-00:00:00",
    "99991231-23:59:59",
    "19700101-00:00:00",
    "22620411-23:47:16.854775807",
    "20261231-23:59:60",
    "20260230-10:00:00",
];

pub(super) struct Values {
    pub dice: Dice,
    pub now: Timestamp,
    /// Who is speaking.
    pub firm: &'static str,
    /// The odds against a value being extreme, which differ from run to run.
    extreme_odds: usize,
    last_id: u64,
}

impl Values {
    pub fn new(mut dice: Dice, now: Timestamp) -> Self {
        let extreme_odds = dice.pick(&[25, 100, 400, 400, usize::MAX]);
        Self { dice, now, firm: TRADING_FIRMS[0], extreme_odds, last_id: 0 }
    }

    pub fn is_extreme(&mut self) -> bool {
        self.dice.one_in(self.extreme_odds)
    }

    pub fn symbol(&mut self) -> &'static str {
        SYMBOLS[self.dice.pick(&[0, 0, 0, 0, 0, 1, 1, 2])]
    }

    /// What `$name` stands for in a recipe or a command.
    pub fn named(&mut self, name: &str) -> String {
        match name {
            "price" | "net_price" | "quantity" if self.is_extreme() => {
                self.dice.pick(&EXTREME_NUMBERS[..EXTREME_DECIMALS]).into()
            }
            "price" => Decimal::new(995 + self.dice.below(11) as i64, 2).to_string(),
            "net_price" => Decimal::new(self.dice.below(11) as i64 - 5, 2).to_string(),
            "spread" => SPREAD.into(),
            "quantity" => self.dice.pick(&["10", "20", "20", "30", "50", "100", "100", "200"]).into(),
            "symbol" => self.symbol().into(),
            "firm" => self.firm.into(),
            "trader" => format!("T{}", self.firm),
            "any_firm" => self.dice.pick(&TRADING_FIRMS).into(),
            "any_trader" => format!("T{}", self.dice.pick(&TRADING_FIRMS)),
            "id" => {
                self.last_id += 1;
                let reused = self.dice.one_in(50).then(|| self.dice.below(10) as u64);
                format!("r{}", self.last_id.saturating_sub(reused.unwrap_or(0)))
            }
            "now" => written(Stamp(self.now, Precision::Seconds)),
            "soon" => {
                let wait = Duration::from_secs(self.dice.pick(&[0, 1, 2, 5, 20, 90, 100_000]));
                written(Stamp(self.now + wait, Precision::Seconds))
            }
            "today" => written(self.now.date()),
            "date" => written(self.now.date().plus_days(self.dice.pick(&[-1, 0, 0, 0, 1, 1, 4]))),
            _ => panic!("${name} stands for nothing"),
        }
    }

    /// A value that the field's type and list allow.
    pub fn likely(&mut self, field: &FieldDefinition) -> String {
        use DataType as Type;
        if let Some(listed) = self.dice.choose(field.values.iter()) {
            return listed.value.clone();
        }
        let choices: &[&str] = match field.data_type {
            Type::Price => return self.named("price"),
            Type::Qty => return self.named("quantity"),
            Type::UtcTimestamp => return self.named("soon"),
            Type::UtcDateOnly | Type::LocalMktDate => return self.named("date"),
            Type::String if field.name.ends_with("Symbol") => return self.named("symbol"),
            Type::String if field.name.ends_with("ID") && self.dice.one_in(2) => return self.named("id"),
            Type::PriceOffset => &["0.01", "-0.01", "0", "-0.03"],
            Type::Boolean => &["Y", "N"],
            Type::Country | Type::Language => &["SE"],
            Type::Currency => &["EUR"],
            Type::MonthYear => &["203012", "20301220"],
            Type::UtcTimeOnly => &["10:00:00"],
            Type::TzTimeOnly => &["10:00Z"],
            Type::TzTimestamp => &["20260105-10:00Z"],
            Type::Data | Type::XmlData => &["a\x0110=000\x01b", "data"],
            _ => &["1", "2", "3", "9"],
        };
        self.dice.pick(choices).into()
    }

    /// A value at or past the edge of what the field can be.
    pub fn extreme(&mut self, field: &FieldDefinition) -> Vec<u8> {
        use DataType as Type;
        match field.data_type {
            Type::UtcTimestamp => self.dice.pick(&EXTREME_TIMES).into(),
            Type::UtcDateOnly | Type::LocalMktDate => {
                self.dice.pick(&EXTREME_TIMES)[.."YYYYMMDD".len()].into()
            }
            Type::String | Type::Char | Type::Data | Type::MultipleCharValue | Type::MultipleStringValue => {
                let piece: &[u8] =
                    self.dice.pick(&[b"x", "é".as_bytes(), b"\xff", b" ", b"=", b"\0", b"9", b"NONE"]);
                piece.repeat(self.dice.pick(&[0, 1, 1, 7, 20, 150, 3000]))
            }
            _ => self.dice.pick(&EXTREME_NUMBERS).into(),
        }
    }
}

fn written(value: impl ToFix) -> String {
    let mut bytes = Vec::new();
    value.write(&mut bytes);
    String::from_utf8_lossy(&bytes).into_owned()
}
