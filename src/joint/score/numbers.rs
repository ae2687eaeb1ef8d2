//! Compares the numbers of two sentences, whatever their separators, digits and clocks.
//!
//! A token is read as *groups* of digits, so `1,000.5` and `1.000,5` are both 1, 000 and 5. A few
//! neighbouring groups may also be read as one number, which is how `10 000` matches `10000`.

use crate::sides::{BySide, Side};

/// The most groups that are read as one number.
const LONGEST_RUN: usize = 4;
/// A side with more groups is a table, and only its first ones are compared.
const MOST_GROUPS: usize = 64;
/// The scripts from here on belong to languages that count in myriads or lakhs.
const FIRST_ASIAN_SCRIPT: char = '\u{900}';

/// How the numbers of one side fare on the other. Each count is of tokens.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct NumberTally {
    pub all: usize,
    pub unmatched: usize,
    /// Those of the unmatched that a translator would not write out in words.
    pub unmatched_and_long: usize,
}

#[derive(Clone, Copy)]
struct Group {
    value: u64,
    digits: u32,
    token: usize,
}

/// The groups of one token.
#[derive(Clone, Copy)]
struct Number<'a> {
    groups: &'a [Group],
    /// Its token, and then the rest of the sentence.
    tokens: &'a [&'a [u8]],
}

/// `has_digit` says of each token whether it is worth reading, and `is_written_out` whether the
/// other side seems to have a word in its place.
pub fn compare(
    tokens: BySide<&[&[u8]]>,
    has_digit: impl Fn(Side, usize) -> bool,
    is_written_out: impl Fn(Side, usize) -> bool,
) -> BySide<NumberTally> {
    let groups = BySide::from_fn(|side| read_groups(tokens[side], |index| has_digit(side, index)));
    let numbers = |side: Side| {
        let by_token = groups[side].chunk_by(|one, next| one.token == next.token);
        by_token.map(move |groups| Number { groups, tokens: &tokens[side][groups[0].token..] })
    };
    BySide::from_fn(|side| {
        let mut found = find_groups(&groups[side], &groups[side.other()]);
        let mut tally = NumberTally::default();
        for number in numbers(side) {
            let is_found =
                |(place, group): (usize, &Group)| found >> place & 1 == 1 || group.is_padding();
            let is_matched = number.groups.iter().enumerate().all(is_found)
                || numbers(side.other()).any(|other| number.may_mean(other))
                || (!number.is_long() && is_written_out(side, number.groups[0].token));
            found >>= number.groups.len();
            tally.all += 1;
            tally.unmatched += usize::from(!is_matched);
            tally.unmatched_and_long += usize::from(!is_matched && number.is_long());
        }
        tally
    })
}

fn read_groups(tokens: &[&[u8]], has_digit: impl Fn(usize) -> bool) -> Vec<Group> {
    let mut groups = Vec::new();
    for token in (0..tokens.len()).filter(|&token| has_digit(token)) {
        let mut is_in_group = false;
        for letter in String::from_utf8_lossy(tokens[token]).chars() {
            let digit = digit_of(letter);
            if let Some(value) = digit {
                let next = Group { value, digits: 1, token };
                match groups.last_mut().filter(|_| is_in_group) {
                    Some(group) => *group = Group::join(*group, next),
                    None => groups.push(next),
                }
            }
            is_in_group = digit.is_some();
        }
    }
    groups.truncate(MOST_GROUPS);
    groups
}

/// The value of a digit in any script.
fn digit_of(letter: char) -> Option<u64> {
    match deunicode::deunicode_char(letter).filter(|_| letter.is_numeric())?.as_bytes() {
        [digit @ b'0'..=b'9'] => Some(u64::from(digit - b'0')),
        _ => None,
    }
}

/// A bit for each of `ours`, which is set if the group is in a run that `theirs` has too.
fn find_groups(ours: &[Group], theirs: &[Group]) -> u128 {
    let mut found = 0;
    for (first, len, value) in runs(ours) {
        let bits = ((1 << len) - 1) << first;
        if found & bits != bits && runs(theirs).any(|(_, _, other)| other == value) {
            found |= bits;
        }
    }
    found
}

/// The first group, the length and the value of each run of groups that may be one number. A
/// tokeniser may have made a token of the separator between two of them.
fn runs(groups: &[Group]) -> impl Iterator<Item = (usize, usize, u64)> {
    (0..groups.len()).flat_map(move |first| {
        let mut following = groups[first + 1..].iter();
        let joined = std::iter::successors(Some(groups[first]), move |&so_far| {
            let next = following.next().filter(|next| next.token <= so_far.token + 2)?;
            Some(so_far.join(*next))
        });
        (1..=LONGEST_RUN).zip(joined).map(move |(len, run)| (first, len, run.value))
    })
}

impl Group {
    /// A value of more than nineteen digits wraps around, and so becomes a hash.
    fn join(self, next: Self) -> Self {
        let shifted = self.value.wrapping_mul(10u64.wrapping_pow(next.digits));
        Self { value: shifted.wrapping_add(next.value), digits: self.digits + next.digits, ..next }
    }

    /// Whether it is like the zeros of `15:00` or `2.0`, which a translation may drop.
    fn is_padding(self) -> bool {
        self.value == 0 && self.digits <= 2
    }
}

impl Number<'_> {
    /// Whether two numbers with different digits may say the same.
    fn may_mean(self, other: Self) -> bool {
        self.is_rescaled(other)
            || self.is_afternoon_of(other)
            || other.is_afternoon_of(self)
            || self.is_short_year_of(other)
            || other.is_short_year_of(self)
    }

    /// `1.5 billion` is `1,500 millones` and `15億`, but `100` is not `1000`.
    fn is_rescaled(self, other: Self) -> bool {
        let (digits, zeros) = self.significant_digits();
        let (other_digits, other_zeros) = other.significant_digits();
        let has_scale = |number: Self| number.has_fraction() || number.has_asian_unit();
        digits == other_digits
            && (zeros.abs_diff(other_zeros) >= 3 || has_scale(self) || has_scale(other))
    }

    /// `15:30` is `3:30`, and `15` is `3 pm`.
    fn is_afternoon_of(self, other: Self) -> bool {
        let minutes = |number: Self| number.groups.get(1).map_or(0, |group| group.value);
        let hour = other.groups[0].value;
        (1..=12).contains(&hour)
            && (self.groups[0].value == hour + 12 || (hour, self.groups[0].value) == (12, 0))
            && minutes(self) == minutes(other)
            && (self.is_time() || other.is_time())
    }

    /// `the 90s` are `the 1990s`.
    fn is_short_year_of(self, other: Self) -> bool {
        match (self.groups, other.groups) {
            ([short], [year]) => {
                short.digits == 2
                    && (1900..2100).contains(&year.value)
                    && year.value % 100 == short.value
            }
            _ => false,
        }
    }

    /// All its digits without the zeros at the end, and the number of those.
    fn significant_digits(self) -> (u64, u32) {
        let mut value = self.groups.iter().copied().reduce(Group::join).map_or(0, |all| all.value);
        let mut zeros = 0;
        while value != 0 && value.is_multiple_of(10) {
            value /= 10;
            zeros += 1;
        }
        (value, zeros)
    }

    fn is_long(self) -> bool {
        let (digits, _) = self.significant_digits();
        digits >= 100 && !self.is_time()
    }

    fn has_fraction(self) -> bool {
        matches!(self.groups, [_, .., last] if last.digits != 3)
    }

    fn is_time(self) -> bool {
        let has_minutes =
            matches!(self.groups, [hour, minutes] if hour.value <= 24 && minutes.digits == 2);
        let unit = self.unit().to_lowercase();
        has_minutes || unit == "h" || unit.starts_with("pm") || unit.starts_with("p.m")
    }

    fn has_asian_unit(self) -> bool {
        self.unit()
            .starts_with(|letter: char| letter >= FIRST_ASIAN_SCRIPT && letter.is_alphabetic())
    }

    /// What follows the last digit: the rest of the token, or else the next token.
    fn unit(&self) -> &str {
        let text = |index: usize| {
            self.tokens.get(index).and_then(|token| str::from_utf8(token).ok()).unwrap_or_default()
        };
        let rest = text(0).rsplit(char::is_numeric).next().unwrap_or_default();
        if rest.is_empty() { text(1) } else { rest }
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    fn tallies(source: &str, target: &str) -> BySide<NumberTally> {
        let tokens = BySide::new(source, target)
            .map(|text| Vec::from_iter(text.split(' ').map(str::as_bytes)));
        compare(tokens.each_ref().map(Vec::as_slice), |_, _| true, |_, _| false)
    }

    fn unmatched(source: &str, target: &str) -> [usize; 2] {
        let tallies = tallies(source, target);
        [tallies.source.unmatched, tallies.target.unmatched]
    }

    #[test]
    fn one_number_matches_itself_in_any_notation() {
        for (source, target) in [
            ("1,000.5", "1.000,5"),
            ("1,000.5", "1 000,5"),
            ("10 , 000", "10000"),
            ("1,00,000", "100.000"),
            ("2.50", "2,5"),
            ("3 pm", "15:00"),
            ("3 p.m.", "15 Uhr"),
            ("3:30", "15h30"),
            ("3pm", "15 h"),
            ("12/25/2020", "25.12.2020"),
            ("2020", "٢٠٢٠"),
            ("47", "４７"),
            ("1.5 billion", "1.500 millones"),
            ("20,000", "2 万"),
            ("the 1990s", "los 90"),
        ] {
            assert_eq!(unmatched(source, target), [0, 0], "{source} ||| {target}");
        }
    }

    #[test]
    fn other_numbers_conflict() {
        for (source, target) in [
            ("100 euros", "1000 euros"),
            ("100", "1,000"),
            ("1,000", "1,500"),
            ("2.5", "2,7"),
            ("3 cats", "15 gatos"),
            ("3 pm", "16:00"),
            ("in 1990", "en 1991"),
            ("A4", "A5"),
        ] {
            assert_eq!(unmatched(source, target), [1, 1], "{source} ||| {target}");
        }
    }

    #[test]
    fn a_number_that_may_be_written_out_is_not_long() {
        let long = |target| tallies("words", target).target.unmatched_and_long;
        assert_eq!(["2", "25", "2.000", "15:30", "1987"].map(long), [0, 0, 0, 0, 1]);
    }

    proptest! {
        #[test]
        fn a_sentence_matches_itself_and_the_sides_are_treated_alike(
            one in "([0-9]{1,25}|[ ,.:]|pm|万|٣){0,90}",
            other in "([0-9]{1,3}|[ ,.:]|pm|万){0,12}",
        ) {
            prop_assert_eq!(unmatched(&one, &one), [0, 0]);
            prop_assert_eq!(tallies(&one, &other), tallies(&other, &one).swapped());
        }
    }
}
