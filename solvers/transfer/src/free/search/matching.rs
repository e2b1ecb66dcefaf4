//! A largest matching of blocks and heads, by Kuhn's augmenting paths.

use linelab_core::set::Set;

/// Blocks that are more than all their choices.
pub(super) struct Crowd<const W: usize> {
    pub members: Set<W>,
    pub choices: Set<W>,
}

/// As many pairs of a block and a head as there can be. The two may swap their roles.
pub(super) struct Matching<const W: usize> {
    /// For each block, the heads that it may have.
    choices: Vec<Set<W>>,
    /// For each block, the head that it has.
    heads: Vec<Option<usize>>,
    /// For each head, the block that has it.
    users: Vec<Option<usize>>,
}

impl<const W: usize> Matching<W> {
    pub(super) fn new(choices: Vec<Set<W>>, heads: usize) -> Self {
        let mut matching = Self {
            heads: vec![None; choices.len()],
            users: vec![None; heads],
            choices,
        };
        matching.grow();
        matching
    }

    pub(super) fn size(&self) -> usize {
        self.heads.iter().flatten().count()
    }

    /// For each block, the head that it has.
    pub(super) fn into_heads(self) -> Vec<Option<usize>> {
        self.heads
    }

    /// The matching may be too small after this, until it has grown again.
    pub(super) fn set_choices(&mut self, block: usize, choices: Set<W>) {
        self.choices[block] = choices;
        if let Some(lost) = self.heads[block].take_if(|head| !choices.has(*head)) {
            self.users[lost] = None;
        }
    }

    pub(super) fn grow(&mut self) {
        for block in 0..self.heads.len() {
            if self.heads[block].is_none() {
                self.find_head(block, &mut Set::default());
            }
        }
    }

    pub(super) fn choices_of(&self, block: usize) -> Set<W> {
        self.choices[block]
    }

    /// Grows the matching until at most `tolerance` of these blocks lack a head. If that cannot be,
    /// returns some of them that outnumber their choices by more than that. No other block may have
    /// a head.
    pub(super) fn crowd(&mut self, blocks: Set<W>, tolerance: usize) -> Option<Crowd<W>> {
        let lacking: Set<W> = (blocks.members())
            .filter(|&block| self.heads[block].is_none())
            .collect();
        let mut still_lacking = lacking.len();
        let mut hopeless = Set::EMPTY;
        let mut choices = Set::EMPTY;
        for block in lacking.members() {
            if still_lacking <= tolerance {
                break;
            }
            // A search that fails has tried all choices of the users of all heads that it tried.
            // So none of those heads can be freed, and later searches may skip them.
            let mut tried = choices;
            if self.find_head(block, &mut tried) {
                still_lacking -= 1;
                continue;
            }
            choices = tried;
            hopeless = hopeless.with(block);
            if hopeless.len() > tolerance {
                let users = choices.members().filter_map(|head| self.users[head]);
                let members = hopeless | users.collect();
                return Some(Crowd { members, choices });
            }
        }
        None
    }

    /// Gives a block a head that is free, or whose user can take another.
    fn find_head(&mut self, block: usize, tried: &mut Set<W>) -> bool {
        while let Some(head) = (self.choices[block] - *tried).first() {
            *tried = tried.with(head);
            if self.users[head].is_none_or(|user| self.find_head(user, tried)) {
                self.users[head] = Some(block);
                self.heads[block] = Some(head);
                return true;
            }
        }
        false
    }
}
