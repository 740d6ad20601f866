//! The FIX session protocol.
