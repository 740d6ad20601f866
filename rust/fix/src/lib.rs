//! FIX tag=value, data types and dictionaries.
