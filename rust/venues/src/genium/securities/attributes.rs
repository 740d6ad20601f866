//! What the venue reads from an instrument's `attributes`.

use std::str::FromStr;

use xchg_fix::values;
use xchg_market::{InstrumentConfig, InstrumentId, Market};
use xchg_units::{Date, Decimal, Set};

values! {
    pub enum PutOrCall { Put = b"0", Call = b"1" }
    pub enum ExerciseStyle { European = b"0", American = b"1", Bermuda = b"2", Binary = b"3" }
    pub enum PriceType { Percentage = b"1", PerUnit = b"2", Yield = b"9" }
}

/// The values of Product (460), from 1.
const PRODUCTS: [&str; 13] = [
    "agency",
    "commodity",
    "corporate",
    "currency",
    "equity",
    "government",
    "index",
    "loan",
    "money_market",
    "mortgage",
    "municipal",
    "other",
    "financing",
];

pub const RIGHTS: [(&str, PutOrCall); 2] = [("put", PutOrCall::Put), ("call", PutOrCall::Call)];
pub const STYLES: [(&str, ExerciseStyle); 4] = [
    ("european", ExerciseStyle::European),
    ("american", ExerciseStyle::American),
    ("bermuda", ExerciseStyle::Bermuda),
    ("binary", ExerciseStyle::Binary),
];

pub const OPTION: &str = "OPT";
pub const FUTURE: &str = "FUT";
const MULTILEG: &str = "MLEG";

/// A day, or only its month.
#[derive(Clone, Copy, Debug)]
pub struct Maturity {
    /// MaturityMonthYear, as a number such as 202612.
    pub month: i32,
    pub date: Option<Date>,
}

impl FromStr for Maturity {
    type Err = <Date as FromStr>::Err;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let date = text.parse::<Date>().ok();
        let (year, month, _) = date.map_or_else(|| format!("{text}-01").parse(), Ok)?.year_month_day();
        Ok(Self { month: i32::from(year) * 100 + i32::from(month), date })
    }
}

#[derive(Clone, Debug, Default)]
pub struct Attributes<'a> {
    pub security_type: Option<&'a str>,
    pub underlying: Option<&'a str>,
    pub cfi: Option<&'a str>,
    pub issuer: Option<&'a str>,
    pub exchange: Option<&'a str>,
    pub product: Option<usize>,
    pub maturity: Option<Maturity>,
    pub strike: Option<Decimal>,
    pub put_or_call: Option<PutOrCall>,
    pub exercise_style: Option<ExerciseStyle>,
    pub contract_multiplier: Option<Decimal>,
    pub coupon_rate: Option<Decimal>,
}

impl<'a> Attributes<'a> {
    /// Leaves out what cannot be read. The configuration has been checked, but the operator's listings have not.
    pub fn of(instrument: &'a InstrumentConfig) -> Self {
        Self::read(instrument).0
    }

    /// Also gives the first attribute that cannot be read, and what was expected of it.
    pub fn read(instrument: &'a InstrumentConfig) -> (Self, Option<(&'static str, String)>) {
        let mut reader = Reader { instrument, fault: None };
        let products: Vec<_> = PRODUCTS.into_iter().zip(1..).collect();
        let attributes = Self {
            security_type: instrument
                .security_type
                .as_deref()
                .or((!instrument.legs.is_empty()).then_some(MULTILEG)),
            underlying: reader.text("underlying"),
            cfi: reader.text("cfi"),
            issuer: reader.text("issuer"),
            exchange: reader.text("exchange"),
            product: reader.choice("product", &products),
            maturity: reader.parsed("maturity", "a date such as 2026-12-18, or a month such as 2026-12"),
            strike: reader.parsed("strike", "a number"),
            put_or_call: reader.choice("put_or_call", &RIGHTS),
            exercise_style: reader.choice("exercise_style", &STYLES),
            contract_multiplier: reader.parsed("contract_multiplier", "a number"),
            coupon_rate: reader.parsed("coupon_rate", "a number"),
        };
        reader.price_type();
        (attributes, reader.fault)
    }

    /// Apart from the rest, since every entry of a feed needs it.
    pub fn price_type_of(instrument: &InstrumentConfig) -> Option<PriceType> {
        Reader { instrument, fault: None }.price_type()
    }

    /// The SecurityType that is configured, or else the one that a derivative's terms imply.
    pub fn kind(&self) -> Option<&'a str> {
        let implied =
            self.underlying.and(self.maturity).map(|_| if self.strike.is_some() { OPTION } else { FUTURE });
        self.security_type.or(implied)
    }

    /// The CFICode that is configured, or else as much of one as a derivative's terms imply.
    pub fn cfi_code(&self) -> Option<String> {
        let right = match self.put_or_call {
            Some(PutOrCall::Put) => 'P',
            Some(PutOrCall::Call) => 'C',
            None => 'X',
        };
        let style = match self.exercise_style {
            Some(ExerciseStyle::European) => 'E',
            Some(ExerciseStyle::American) => 'A',
            Some(ExerciseStyle::Bermuda) => 'B',
            Some(ExerciseStyle::Binary) | None => 'X',
        };
        self.cfi.map(str::to_owned).or_else(|| match self.kind()? {
            OPTION => Some(format!("O{right}{style}XXX")),
            FUTURE => Some("FXXXXX".to_owned()),
            _ => None,
        })
    }
}

pub fn books_with(market: &Market, holds: impl Fn(&Attributes) -> bool) -> Set<InstrumentId> {
    market.instruments().filter(|&book| holds(&Attributes::of(market.instrument(book)))).collect()
}

struct Reader<'a> {
    instrument: &'a InstrumentConfig,
    fault: Option<(&'static str, String)>,
}

impl<'a> Reader<'a> {
    fn text(&self, key: &str) -> Option<&'a str> {
        str::from_utf8(self.instrument.attributes.get(key)?).ok()
    }

    fn price_type(&mut self) -> Option<PriceType> {
        self.choice(
            "price_type",
            &[
                ("percentage", PriceType::Percentage),
                ("per_unit", PriceType::PerUnit),
                ("yield", PriceType::Yield),
            ],
        )
    }

    fn parsed<T: FromStr>(&mut self, key: &'static str, expected: &str) -> Option<T> {
        let text = self.text(key)?;
        text.parse().ok().or_else(|| self.fail(key, format!("{text:?} is not {expected}")))
    }

    fn choice<T: Copy>(&mut self, key: &'static str, choices: &[(&str, T)]) -> Option<T> {
        let text = self.text(key)?;
        let chosen =
            choices.iter().find(|(name, _)| name.eq_ignore_ascii_case(text)).map(|(_, value)| *value);
        chosen.or_else(|| {
            let names: Vec<_> = choices.iter().map(|(name, _)| *name).collect();
            self.fail(key, format!("{text:?} is not one of {}", names.join(", ")))
        })
    }

    fn fail<T>(&mut self, key: &'static str, cause: String) -> Option<T> {
        self.fault.get_or_insert((key, cause));
        None
    }
}
