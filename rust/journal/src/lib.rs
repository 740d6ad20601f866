//! The journal's file format, writer and reader.
