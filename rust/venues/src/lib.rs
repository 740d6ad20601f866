//! What each venue makes of FIX and of the market.
