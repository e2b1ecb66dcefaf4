//! Whether a pattern's brackets took a whole number, as `(\d+)` does not of `12.5`.

use std::ops::Range;

use crate::number::{self, Reading};

/// What the brackets of a pattern took of a line.
pub(crate) struct Group<'a> {
    pub line: &'a str,
    pub range: Range<usize>,
    /// Whether nothing of the pattern follows. What does is the user's own choice of an end.
    pub ends_match: bool,
    /// The regular expression as it is written.
    pub pattern: &'a str,
}

impl<'a> Group<'a> {
    /// The range of the whole number of which the group is a part.
    pub(crate) fn whole_number(&self) -> Range<usize> {
        let is_field = self.before(self.range.start).ends_with(b",") && self.pattern.contains(',');
        let with_commas = self.start(!is_field)..self.end(!is_field);
        if may_be_one_number(&self.line[with_commas.clone()]) {
            with_commas
        } else {
            self.start(false)..self.end(false)
        }
    }

    fn before(&self, position: usize) -> &'a [u8] {
        &self.line.as_bytes()[..position]
    }

    fn after(&self, position: usize) -> &'a [u8] {
        &self.line.as_bytes()[position..]
    }

    /// A greedy `.*` leaves the group only the last digit, and `\D*` takes a sign.
    fn start(&self, over_commas: bool) -> usize {
        let mut start = self.range.start;
        if !matches!(self.after(start), [b'0'..=b'9', ..]) {
            return start;
        }
        loop {
            start -= match self.before(start) {
                [.., b'0'..=b'9'] => 1,
                [.., b'0'..=b'9', b'.'] => 2,
                [.., b'0'..=b'9', b','] if over_commas => 2,
                [.., b'0'..=b'9', b'e' | b'E' | b'D', b'+' | b'-'] => 3,
                _ => break,
            };
        }
        if let [] | [b'.'] | [.., b' ' | b'=' | b':' | b'-', b'.'] = self.before(start) {
            start = start.saturating_sub(1);
        }
        // A pattern with `-(` drops the sign on purpose, as for a solver that negates to maximise.
        let drops_sign = self.pattern.contains("-(") || self.pattern.contains("-?(");
        if let [b'-'] | [.., b' ' | b'\t' | b'=' | b':' | b'(', b'-'] = self.before(start)
            && !drops_sign
        {
            start -= 1;
        }
        start
    }

    fn end(&self, over_commas: bool) -> usize {
        let mut end = self.range.end;
        // `([\d.]+)` may end on the point of `1.e5`.
        let ends_in_number = matches!(self.before(end), [.., b'0'..=b'9' | b'.']);
        if !self.ends_match || self.range.is_empty() || !ends_in_number {
            return end;
        }
        loop {
            end += match self.after(end) {
                [b'0'..=b'9', ..] => 1,
                [b'.' | b'\'' | b'e' | b'E' | b'D', b'0'..=b'9', ..] => 2,
                [b',', b'0'..=b'9', ..] if over_commas => 2,
                [b'e' | b'E' | b'd' | b'D', b'+' | b'-', b'0'..=b'9', ..] => 3,
                _ => return end,
            };
        }
    }

    /// Whether more digits follow a space, as in `1 234 567`. They may as well be a next column.
    pub(crate) fn may_go_on_after_a_space(&self) -> bool {
        let text = self.line[self.range.clone()].trim_start_matches('-');
        let is_first_group = text.len() <= 3 && text.bytes().all(|byte| byte.is_ascii_digit());
        let rest = self.line[self.range.end..].strip_prefix([' ', '\u{A0}', '\u{202F}']);
        let digits = rest.map(|rest| rest.bytes().take_while(u8::is_ascii_digit).count());
        self.ends_match && is_first_group && digits == Some(3)
    }

    /// Whether the line goes on with something that no number holds, so that no cut can have
    /// shortened this one.
    pub(crate) fn is_closed(&self) -> bool {
        let rest = self.after(self.whole_number().end);
        rest.iter()
            .any(|byte| !b"0123456789.,'_eEdD+- ".contains(byte))
            && !self.line[self.range.clone()].is_empty()
    }
}

/// Whether a text with commas is a number in some country, and not a list such as `12,0.53`.
fn may_be_one_number(text: &str) -> bool {
    let Some((_, decimals)) = text.split_once(',') else {
        return true;
    };
    let has_decimal_comma = decimals.bytes().all(|byte| byte.is_ascii_digit());
    has_decimal_comma || matches!(number::read(text), Reading::Number(..))
}
