//! The words by which headings and titles are told from votes.

/// What a heading says that its column holds.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Heading {
    Color,
    Count,
    /// `votes` heads counts beside names, and ballots otherwise.
    Votes,
    /// `name` heads the colours beside counts, and the voters beside ballots.
    Name,
    /// Who voted, or the row's number.
    Id,
}

const COLOR: &str = "colour color colours colors candidate candidates choice option opinion party \
    answer response label category value item farbe couleur colore kleur";
const COUNT: &str = "count counts n frequency freq tally amount quantity qty agents supporters \
    support voters size anzahl stimmen nombre voix votos voti aantal";
const VOTES: &str = "vote votes ballot ballots";
const ID: &str = "id voter agent respondent row index timestamp date year";
const TOTAL: &str = "total totals sum subtotal all overall summe gesamt";
const TITLE: &str = "result results election poll survey data table title sheet";
const FILLER: &str = "of the your favourite favorite preferred first initial input cast grand";

fn has(list: &str, word: &str) -> bool {
    list.split_whitespace().any(|known| known == word)
}

fn words(cell: &str) -> Vec<String> {
    let words = cell.split(|c: char| !c.is_alphanumeric()).filter(|word| !word.is_empty());
    words.map(str::to_lowercase).filter(|word| !has(FILLER, word)).collect()
}

/// Every word must be known, so that `Green Party` and `Option 2` stay colours.
pub fn heading(cell: &str) -> Option<Heading> {
    const WEAK: &str = "name number num no total";
    let words = words(cell);
    let mentions = |list: &str| words.iter().any(|word| has(list, word));
    if !words.iter().all(|word| [COLOR, COUNT, VOTES, ID, WEAK].iter().any(|list| has(list, word)))
    {
        return None;
    }
    let by_priority = [
        (COUNT, Heading::Count),
        (COLOR, Heading::Color),
        (ID, Heading::Id),
        (VOTES, Heading::Votes),
        ("name", Heading::Name),
        ("number num total", Heading::Count),
    ];
    by_priority.into_iter().find(|(list, _)| mentions(list)).map(|(_, heading)| heading)
}

pub fn is_total(cell: &str) -> bool {
    let words = words(cell);
    words.iter().any(|word| has(TOTAL, word))
        && words.iter().all(|word| has(TOTAL, word) || has(VOTES, word))
}

/// Whether a lone cell reads more like a title than like a colour.
pub fn may_be_title(cell: &str) -> bool {
    cell.contains(' ')
        || cell.ends_with(':')
        || words(cell).iter().any(|word| has(TITLE, word) || has(VOTES, word))
}
