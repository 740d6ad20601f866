//! Books, auctions, quotes and trades.
