//! A symbol has a book on each board. The market knows the normal board's by the symbol, and the others as
//! `MEG:O` and `MEG:I`.

use xchg_fix::{Fields, Message, Writer, tag, values};
use xchg_market::{InstrumentId, Market, Reason};

use crate::Context;
use crate::blocks::refusal::Refusal;

values! {
    /// SecuritySubType (762).
    pub enum Board { Normal = b"N", OddLot = b"O", Index = b"I" }
}

const SEPARATOR: u8 = b':';

/// The book that a message names. An open exchange lists one that it has not seen.
pub fn find_or_list(context: &mut Context, request: &Message) -> Result<InstrumentId, Refusal> {
    let symbol: &[u8] = request.required(tag::SYMBOL)?;
    let unknown = |cause: &str| Refusal::because(Reason::UnknownInstrument, format!("Symbol (55): {cause}"));
    if split(symbol).1 != Board::Normal {
        return Err(unknown("give the board in SecuritySubType (762)"));
    }
    let listed = match request.required(tag::SECURITY_SUB_TYPE)? {
        Board::Normal => context.market.find_or_list(symbol, context.events),
        board => {
            context.market.find_or_list(&[symbol, &[SEPARATOR], board.as_bytes()].concat(), context.events)
        }
    };
    listed.map_err(|reject| unknown(&reject.text))
}

/// A book's Symbol and board.
pub fn name(market: &Market, book: InstrumentId) -> (&[u8], Board) {
    split(market.instrument(book).symbol.as_bytes())
}

pub fn write(writer: &mut Writer, market: &Market, book: InstrumentId) {
    let (symbol, board) = name(market, book);
    writer.field(tag::SYMBOL, symbol).field(tag::SECURITY_SUB_TYPE, board);
}

fn split(name: &[u8]) -> (&[u8], Board) {
    let on = |board: Board| Some((name.strip_suffix(board.as_bytes())?.strip_suffix(&[SEPARATOR])?, board));
    on(Board::OddLot).or_else(|| on(Board::Index)).unwrap_or((name, Board::Normal))
}
