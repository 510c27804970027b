//! P_2: a majority vote in which agents may change sides while it runs.
//!
//! Reconstructed after Gąsieniec, Hamilton, Martin, Spirakis and Stachowiak (OPODIS 2016).
//! Invariants: within a group the sides and the weights have the same sum, and an agent's weight is
//! within 1 of its side. A change of side would break the first, so it shifts the weight too.

use std::fmt;

/// A strong token `[z]` with −2 ≤ z ≤ 2, or a weak token `<x>` with −1 ≤ x ≤ 1, as a code below 8.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Token(u8);

impl Token {
    pub const fn strong(weight: i8) -> Self {
        Self((weight + 2) as u8)
    }

    const fn weak(opinion: i8) -> Self {
        Self((opinion + 6) as u8)
    }

    pub const fn is_weak(self) -> bool {
        self.0 >= 5
    }

    pub const fn weight(self) -> i8 {
        [-2, -1, 0, 1, 2, 0, 0, 0][self.0 as usize]
    }

    pub const fn opinion(self) -> i8 {
        [-1, -1, 0, 1, 1, -1, 0, 1][self.0 as usize]
    }

    /// The rule. Of two opposite weights the heavier keeps their sum.
    const fn rule(a: Self, b: Self) -> (Self, Self) {
        let (x, y) = (a.weight(), b.weight());
        match (x, y) {
            _ if x * y < 0 && x.abs() > y.abs() => (Self::strong(x + y), Self::strong(0)),
            _ if x * y < 0 => (Self::strong(0), Self::strong(x + y)),
            (0, 0) if a.is_weak() && !b.is_weak() => (Self::weak(0), b),
            (0, 0) if b.is_weak() && !a.is_weak() => (a, Self::weak(0)),
            (0, 0) => (a, b),
            (_, 0) => (a, Self::weak(a.opinion())),
            (0, _) => (Self::weak(b.opinion()), b),
            _ => (a, b),
        }
    }
}

/// The rule for every pair of codes: its branches are unpredictable, and a lookup has none.
static MEETINGS: [(Token, Token); 64] = {
    let mut meetings = [(Token(0), Token(0)); 64];
    let mut pair = 0;
    while pair < 64 {
        meetings[pair as usize] = Token::rule(Token(pair / 8), Token(pair % 8));
        pair += 1;
    }
    meetings
};

/// An agent's side, −1, 0 or 1, and its token, in one byte.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Stance(pub u8);

impl Stance {
    /// The stance of an agent that joins the vote on this side.
    pub const fn fresh(side: i8) -> Self {
        Self::new(side, Token::strong(side))
    }

    const fn new(side: i8, token: Token) -> Self {
        Self(((side + 1) as u8) << 3 | token.0)
    }

    pub const fn side(self) -> i8 {
        (self.0 >> 3) as i8 - 1
    }

    pub const fn token(self) -> Token {
        Token(self.0 & 7)
    }

    pub const fn with_token(self, token: Token) -> Self {
        Self(self.0 & !7 | token.0)
    }

    /// The weight that the agent holds for others. Without any, it can leave the group.
    pub const fn excess(self) -> i8 {
        self.token().weight() - self.side()
    }

    #[inline(always)]
    pub fn on_side(self, side: i8) -> Self {
        let moved = Self::new(side, Token::strong(self.excess() + side));
        std::hint::select_unpredictable(side == self.side(), self, moved)
    }

    /// Whether the agent believes that its side has the majority. A tie goes to side +1.
    pub const fn wins(self) -> bool {
        (self.side() != 0) & ((self.side() < 0) == (self.token().opinion() < 0))
    }

    #[inline(always)]
    pub fn meet(a: Self, b: Self) -> (Self, Self) {
        let (x, y) = MEETINGS[usize::from(a.token().0 * 8 + b.token().0)];
        (a.with_token(x), b.with_token(y))
    }
}

impl fmt::Display for Stance {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (side, token) = (["-", "0", "+"][(self.side() + 1) as usize], self.token());
        if token.is_weak() {
            write!(f, "{side}<{}>", token.opinion())
        } else {
            write!(f, "{side}[{}]", token.weight())
        }
    }
}
