//! Reading a journal's messages backwards, a page at a time.
//!
//! Records can only be read forwards. So the pager steps back by a window of events, reads that, and steps back again
//! by a wider one until the page is full.

use std::path::Path;

use xchg_engine::Browser;
use xchg_journal::Error;
use xchg_logs::{Filter, Logged, Speaker, Transcript};

const FIRST_WINDOW_EVENTS: u64 = 128;
const WINDOW_EVENTS_MAX: u64 = 8192;
/// A search for something rare comes back after so many events, to be carried on or given up.
const PAGE_EVENTS_MAX: u64 = 100_000;

pub struct Pager {
    browser: Browser,
    transcript: Transcript,
}

#[derive(Debug)]
pub struct Page {
    /// In order, and of whole events.
    pub messages: Vec<Logged>,
    /// The last event that has not been searched; `None` if none is left.
    pub earlier: Option<u64>,
}

impl Pager {
    pub fn open(path: &Path, speaker: Speaker) -> Result<Self, Error> {
        Ok(Self { browser: Browser::open(path)?, transcript: Transcript::open(path, speaker)? })
    }

    /// The last `count` or so messages that pass `filter`, up to and including the event `until`.
    pub fn page(&mut self, filter: &Filter, until: u64, count: usize) -> Result<Page, Error> {
        let (floor, until) = (filter.first_event().saturating_sub(1), self.browser.seek(until)?);
        let (mut messages, mut earlier, mut window) = (Vec::new(), until, FIRST_WINDOW_EVENTS);
        while earlier > floor && messages.len() < count && until - earlier < PAGE_EVENTS_MAX {
            let after = earlier.saturating_sub(window).max(floor);
            messages.splice(..0, self.between(filter, after, earlier)?);
            (earlier, window) = (after, (window * 2).min(WINDOW_EVENTS_MAX));
        }
        if let Some(oldest) = messages.len().checked_sub(count).and_then(|surplus| messages.get(surplus)) {
            earlier = oldest.event - 1;
            messages.retain(|message| message.event > earlier);
        }
        Ok(Page { messages, earlier: Some(earlier).filter(|&earlier| earlier > floor) })
    }

    fn between(&mut self, filter: &Filter, after: u64, until: u64) -> Result<Vec<Logged>, Error> {
        // In an imported journal, the event before may be the original of the first.
        self.browser.seek(after.saturating_sub(1))?;
        self.transcript.jump(self.browser.position());
        let mut messages = Vec::new();
        while let Some(message) = self.transcript.next_message_until(until)? {
            if message.event > after && filter.passes(&message) {
                messages.push(message);
            }
        }
        Ok(messages)
    }
}
