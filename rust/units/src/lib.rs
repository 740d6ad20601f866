//! Exact decimals, time and seeded chance.
