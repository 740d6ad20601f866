//! The sequencer, which joins sessions, a venue and the market.
