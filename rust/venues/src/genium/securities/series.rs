//! A derivative named by its underlying and its terms (table 14).

use xchg_fix::{Fields, FromFix};
use xchg_market::InstrumentConfig;
use xchg_units::{Date, Decimal, Text};

use super::attributes::{Attributes, ExerciseStyle, FUTURE, OPTION, PutOrCall, RIGHTS, STYLES};
use crate::blocks::terms;
use crate::genium::dictionary::tag;
use crate::genium::rejection::Rejection;

/// The terms that tell one series from another. In a request, `None` leaves a term open.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Series {
    pub is_option: bool,
    put_or_call: Option<PutOrCall>,
    exercise_style: Option<ExerciseStyle>,
    month: Option<i32>,
    date: Option<Date>,
    strike: Option<Decimal>,
}

impl Series {
    pub fn of(attributes: &Attributes) -> Option<Self> {
        Some(Self {
            is_option: attributes.strike.is_some(),
            put_or_call: attributes.put_or_call,
            exercise_style: attributes.exercise_style,
            month: Some(attributes.maturity?.month),
            date: attributes.maturity?.date,
            strike: attributes.strike,
        })
    }

    /// `None` unless the fields amount to an identifier. Fewer of them are mere description, and are ignored.
    pub fn requested<'a>(fields: &impl Fields<'a>) -> Result<Option<Self>, Rejection> {
        let (cfi, security_type) =
            (fields.get(tag::CFI_CODE).unwrap_or_default(), fields.get(tag::SECURITY_TYPE));
        let is = |letter, name: &str| cfi.first() == Some(&letter) || security_type == Some(name.as_bytes());
        let is_option = is(b'O', OPTION);
        if !is_option && !is(b'F', FUTURE) {
            return Ok(None);
        }
        let letter = |index| cfi.get(index).filter(|_| is_option);
        let month_year = fields.get(tag::MATURITY_MONTH_YEAR);
        let series = Self {
            is_option,
            put_or_call: match letter(1) {
                Some(b'P') => Some(PutOrCall::Put),
                Some(b'C') => Some(PutOrCall::Call),
                _ => fields.optional(tag::PUT_OR_CALL)?,
            },
            exercise_style: match letter(2) {
                Some(b'E') => Some(ExerciseStyle::European),
                Some(b'A') => Some(ExerciseStyle::American),
                Some(b'B') => Some(ExerciseStyle::Bermuda),
                _ => fields.optional(tag::EXERCISE_STYLE)?,
            },
            month: month_year.and_then(|text| i32::from_fix(text.get(.."YYYYMM".len())?)),
            date: fields.optional(tag::MATURITY_DATE)?.or_else(|| Date::from_fix(month_year?)),
            strike: terms::price(fields, tag::STRIKE_PRICE)?.filter(|_| is_option),
        };
        let is_whole =
            (series.month.is_some() || series.date.is_some()) && is_option == series.strike.is_some();
        Ok(is_whole.then_some(series))
    }

    pub fn admits(&self, listed: &Series) -> bool {
        fn agree<T: PartialEq>(asked: Option<T>, listed: Option<T>) -> bool {
            asked.is_none() || listed.is_none() || asked == listed
        }
        self.is_option == listed.is_option
            && self.put_or_call.is_none_or(|right| listed.put_or_call == Some(right))
            && agree(self.exercise_style, listed.exercise_style)
            && agree(self.month, listed.month)
            && self.date.is_none_or(|date| listed.date == Some(date))
            && agree(self.strike, listed.strike)
    }

    /// What an open exchange lists for an option that it has not seen before.
    pub fn listing(&self, underlying: &Text) -> InstrumentConfig {
        let month = self.month.map(|month| format!("{:04}-{:02}", month / 100, month % 100));
        let attributes = [
            ("maturity", self.date.map(|date| date.to_string()).or(month)),
            ("strike", self.strike.map(|strike| strike.to_string())),
            ("put_or_call", name_of(&RIGHTS, self.put_or_call)),
            ("exercise_style", name_of(&STYLES, self.exercise_style)),
        ];
        let mut listing = InstrumentConfig::named(Text::from(self.symbol(underlying)));
        listing.attributes.insert("underlying".to_owned(), underlying.clone());
        let given = attributes.into_iter().filter_map(|(key, value)| Some((key.to_owned(), value?.into())));
        listing.attributes.extend(given);
        listing
    }

    /// The symbol under which an open exchange lists an option that it has not seen before.
    pub fn symbol(&self, underlying: &[u8]) -> String {
        let day = self.date.map(|date| date.to_string().replace('-', ""));
        let maturity = day.unwrap_or_else(|| self.month.unwrap_or_default().to_string());
        let right = match self.put_or_call {
            Some(PutOrCall::Put) => "P",
            Some(PutOrCall::Call) => "C",
            None => "",
        };
        format!(
            "{}-{maturity}-{right}{}",
            String::from_utf8_lossy(underlying),
            self.strike.unwrap_or_default()
        )
    }
}

fn name_of<T: PartialEq>(names: &[(&str, T)], value: Option<T>) -> Option<String> {
    names.iter().find(|(_, named)| Some(named) == value.as_ref()).map(|(name, _)| (*name).to_owned())
}
