//! Reference data (chapter 17): a download at each feed's logon and at the start of each day, then updates.
//!
//! Every rule is read from where it is enforced, the market's instrument or the segment's settings.

mod participants;
mod rules;
mod securities;
mod segments;

use serde::{Deserialize, Serialize};
use xchg_fix::{Writer, values};
use xchg_market::InstrumentId;
use xchg_session::SessionId;
use xchg_units::{Map, Set};

use super::Genium;
use super::config::Content;
use super::dictionary::tag;
use super::feeds::ENTRIES_PER_MESSAGE_MAX;
use super::segments::segment_of;
use crate::Context;

values! {
    pub enum UpdateAction { Add = b"A", Delete = b"D", Modify = b"M" }
}

/// The result of a request, in a list that nobody requested.
const VALID_REQUEST: &[u8] = b"0";

/// What the feeds have been told, so that an update can say whether it adds, moves or modifies.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Published {
    segments: Set<String>,
    segment_of: Map<InstrumentId, String>,
}

/// Part of a list that is too long for one message (section 3.10).
struct Fragment<'a, T> {
    entries: &'a [T],
    /// The length of the whole list, and whether this is its end. `None` when there is only one part.
    of: Option<(usize, bool)>,
}

impl<'a, T> Fragment<'a, T> {
    /// An empty list is one empty part.
    fn split(list: &'a [T]) -> impl Iterator<Item = Self> {
        let count = list.len().div_ceil(ENTRIES_PER_MESSAGE_MAX);
        let parts = list.chunks(ENTRIES_PER_MESSAGE_MAX).chain(list.is_empty().then_some(list));
        parts.zip(1..).map(move |(entries, number)| Self {
            entries,
            of: (count > 1).then_some((list.len(), number == count)),
        })
    }

    fn write_counts(&self, writer: &mut Writer, total_tag: u32, count_tag: u32) {
        if let Some((total, is_last)) = self.of {
            writer.field(total_tag, total).field(tag::LAST_FRAGMENT, is_last);
        }
        writer.optional(count_tag, Some(self.entries.len()).filter(|&count| count > 0));
    }
}

impl Genium {
    /// In the order of section 17.2.2.1, to one feed or to all.
    pub(super) fn download_reference_data(&mut self, context: &mut Context, only: Option<SessionId>) {
        if self.feeds.audience_within(Content::ReferenceData, None, only).is_empty() {
            return;
        }
        let market = &*context.market;
        self.reference = Published {
            segments: self.segments.ids(market).into_iter().map(str::to_owned).collect(),
            segment_of: market
                .instruments()
                .map(|book| (book, segment_of(market, book).to_owned()))
                .collect(),
        };
        for instrument in market.instruments().collect::<Vec<_>>() {
            self.send_definition(context, instrument, only);
        }
        self.send_market(context, only);
        for segment in self.reference.segments.clone() {
            self.send_segment(context, &segment, only);
            self.send_security_lists(context, &segment, only);
        }
        self.send_participants(context, only);
    }

    /// Sends one message, with a number of its own, to the feeds that cover a segment.
    fn send_reference(
        &mut self,
        context: &mut Context,
        (segment, only): (Option<&str>, Option<SessionId>),
        msg_type: &'static [u8],
        write: impl Fn(&Self, &mut Writer, &xchg_market::Market, u64),
    ) {
        let audience = self.feeds.audience_within(Content::ReferenceData, segment, only);
        if audience.is_empty() {
            return;
        }
        let report_id = self.next_report_id();
        for session in audience {
            context.outbox.send(session, msg_type, |writer| write(self, writer, context.market, report_id));
        }
    }
}
