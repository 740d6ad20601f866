//! The identifiers of quotes, indications and auction requests, which a session may use once a day.

use serde::{Deserialize, Serialize};
use xchg_fix::{Fields, Message, quoted};
use xchg_session::SessionId;
use xchg_units::{Set, Text};

use super::dictionary::tag;
use super::rejection::{Fault, Rejection};
use crate::blocks::refusal::Cause;

/// By session and field. A request that is rejected uses none.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct RequestIds(Set<(SessionId, u32, Text)>);

impl RequestIds {
    pub fn check(&self, session: SessionId, request: &Message, tag: u32) -> Result<(), Rejection> {
        match request.get(tag).filter(|&id| self.0.contains(&(session, tag, Text::new(id)))) {
            Some(id) => Err(Rejection::new(
                Fault::Engine(Cause::DuplicateClOrdId),
                format!(
                    "Duplicate {} {}: each request needs a new one",
                    tag::name_and_number(tag),
                    quoted(id)
                ),
            )),
            None => Ok(()),
        }
    }

    pub fn take(&mut self, session: SessionId, request: &Message, tag: u32) {
        self.0.extend(request.get(tag).map(|id| (session, tag, Text::new(id))));
    }
}
