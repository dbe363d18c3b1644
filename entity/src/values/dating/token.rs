//! The parts of which a dating's text consists.

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Number {
    pub value: i32,
    pub digits: usize,
    /// Whether a dot follows it, as in `3.5.1920`.
    pub has_dot: bool,
}

impl Number {
    pub fn new(value: i32, digits: usize) -> Self {
        Self { value, digits, has_dot: false }
    }

    /// Too short to be a year by itself.
    pub fn is_short(self) -> bool {
        self.digits <= 2
    }

    /// The later year whose last digits these are: 1918 for the `18` of `1914-18`.
    pub fn after(self, year: i32) -> Option<i32> {
        /// `1998–02` ends in the next century, but `1950–21` is more likely a slip.
        const MAX_YEARS_ACROSS_CENTURIES: i32 = 20;
        let step = if self.digits == 1 { 10 } else { 100 };
        let end = year - year % step + self.value;
        let across = Some(end + step).filter(|end| end - year <= MAX_YEARS_ACROSS_CENTURIES);
        if end > year { Some(end) } else { across.filter(|_| step == 100) }
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Era {
    Before,
    Common,
    /// A minus sign, with which years count as in ISO 8601.
    Negative,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Token {
    Number(Number),
    Ordinal(i32),
    Roman(i32),
    /// `1920s`
    Decade(Number),
    /// `192-` or `19??`: the first year, and the number of years.
    Masked(i32, i32),
    /// From 1 to 12, or a season from 21 to 24 as in EDTF.
    Month(u8),
    /// `century` or `millennium`, in years.
    Length(i32),
    /// `années`, which makes decades of the years after it.
    Decades,
    /// `early`, `mid` or `late`.
    Third(i32),
    /// `half` or `quarter`, by how many make a whole.
    Fraction(i32),
    Last,
    Era(Era),
    Circa,
    Uncertain,
    /// Without spaces, so it may be within one date or between two.
    Hyphen,
    Slash,
    To,
    /// `to` between two dates, and `in` before one.
    At,
    Between,
    From,
    After,
    Before,
    OrLater,
    OrEarlier,
    Present,
    Comma,
    And,
    Or,
    /// `i.e.`, after which the right date follows.
    Correction,
    /// `bulk`, after which follow the years of most of the material.
    Bulk,
    Undated,
    Filler,
}

impl Token {
    pub fn joins_range(self) -> bool {
        matches!(self, Self::Hyphen | Self::Slash | Self::To)
    }

    pub fn joins_list(self) -> bool {
        matches!(self, Self::Comma | Self::And | Self::Or)
    }
}
