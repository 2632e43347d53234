//! The column names that the readers know.

use super::text;

/// A column that a reader looks for.
pub(super) struct Role {
    /// The usual header.
    pub name: &'static str,
    pub meaning: &'static str,
    /// Headers as [`text::key`] writes them. An earlier one wins: beside `BidVol`, `Bid` is a price.
    keys: &'static [&'static str],
}

#[rustfmt::skip]
pub(super) const EXPIRY: Role = Role {
    name: "Texp",
    meaning: "the time to expiry in years",
    keys: &[
        "texp", "timetoexpiry", "timetoexpiration", "timetomaturity", "yearstoexpiry", "ttm", "tte",
        "tau", "t", "years", "expiry", "maturity", "expiration", "tenor",
    ],
};

pub(super) const STRIKE: Role =
    Role { name: "Strike", meaning: "the strike price", keys: &["strike", "strikeprice", "k"] };

pub(super) const BID: Role = Role {
    name: "Bid",
    meaning: "the bid implied volatility",
    keys: &["bidvol", "bidiv", "ivbid", "volbid", "bidimpliedvol", "bidvolatility", "bid"],
};

#[rustfmt::skip]
pub(super) const ASK: Role = Role {
    name: "Ask",
    meaning: "the ask implied volatility",
    keys: &[
        "askvol", "askiv", "ivask", "volask", "askimpliedvol", "askvolatility", "offervol", "ask",
        "offer",
    ],
};

pub(super) const FORWARD: Role = Role {
    name: "Fwd",
    meaning: "the forward price",
    keys: &["fwd", "forward", "forwardprice", "fwdprice", "f"],
};

pub(super) const DATE: Role = Role {
    name: "Date",
    meaning: "the day of each value",
    keys: &["date", "tradedate", "observationdate", "datum", "datetime", "timestamp"],
};

/// Units that may follow a name without changing what the column is.
const UNITS: &[&str] = &["inyears", "years", "yrs", "percent", "pct", "usd", "eur"];

impl Role {
    /// How well `header` names this column: 0 is best, and `None` is not at all.
    pub fn rank(&self, header: &str) -> Option<usize> {
        let key = text::key(header);
        let bare = UNITS.iter().find_map(|&unit| key.strip_suffix(unit));
        self.keys.iter().position(|&known| known == key || Some(known) == bare)
    }
}

/// How many of the known columns these headers name.
pub(super) fn known(headers: &[&str]) -> usize {
    let named = |role: &&Role| headers.iter().any(|header| role.rank(header).is_some());
    [EXPIRY, STRIKE, BID, ASK, FORWARD, DATE].iter().filter(named).count()
}

/// True for `Bid (%)` and `bid_pct`.
pub(super) fn says_percent(header: &str) -> bool {
    let key = text::key(header);
    header.contains(['%', '％']) || key.ends_with("pct") || key.ends_with("percent")
}

/// The headers that R, pandas and spreadsheets give to a column of row numbers.
pub(super) fn names_row_numbers(header: &str) -> bool {
    ["", "x", "1", "unnamed0", "index", "row", "id", "no"].contains(&text::key(header).as_str())
}
