//! The cars that the proof has still to place, counted in the ways that its bounds need.

use crate::search::{Class, Colour, Model, Paint};

/// The cars that are left.
pub(super) struct Stock {
    /// By class.
    left: Vec<u16>,
    pub cars: usize,
    /// The classes with a car left, as far as 64 bits hold them.
    pub classes: u64,
    /// `left` as one number, whose digit for a class is worth its stride. It wraps round in a day
    /// that is too large for a table.
    pub number: usize,
    pub strides: Vec<usize>,
    /// By ratio, the cars left with its option.
    pub with_option: Vec<usize>,
    by_colour: Vec<usize>,
    /// By class, its colour, and the ratios whose option it has.
    colours: Vec<Colour>,
    ratios_of: Vec<Vec<usize>>,
}

/// A spacing rule, with a helper or without.
pub(super) struct Ratio<'a> {
    pub has: &'a Vec<bool>,
    pub at_most: usize,
    pub length: usize,
    pub has_helper: bool,
}

pub(super) fn ratios(model: &Model) -> Vec<Ratio<'_>> {
    let hard = model.windows.iter().map(|rule| Ratio {
        has: &rule.has,
        at_most: rule.at_most,
        length: rule.length,
        has_helper: false,
    });
    let helped = model.helper_rules().map(|rule| Ratio {
        has: &rule.has,
        at_most: rule.at_most,
        length: rule.length,
        has_helper: true,
    });
    hard.chain(helped).collect()
}

impl Ratio<'_> {
    /// The most cars with the option that so many ranks can take. They split into whole windows and
    /// a shorter rest, and each of those takes `at_most`.
    pub(super) fn capacity(&self, ranks: usize) -> usize {
        ranks / self.length * self.at_most + (ranks % self.length).min(self.at_most)
    }
}

impl Stock {
    pub(super) fn new(model: &Model, paint: &Paint) -> Self {
        let ratios = ratios(model);
        let mut stock = Self {
            left: vec![0; model.names.len()],
            cars: 0,
            classes: 0,
            number: 0,
            strides: Vec::new(),
            with_option: vec![0; ratios.len()],
            by_colour: vec![0; paint.colours()],
            colours: paint.colour.clone(),
            ratios_of: Vec::new(),
        };
        let mut stride = 1_usize;
        for class in model.classes() {
            stock.strides.push(stride);
            stride = stride.wrapping_mul(model.names[class].len() + 1);
            let of_class = (0..ratios.len()).filter(|&index| ratios[index].has[class]);
            stock.ratios_of.push(of_class.collect());
        }
        for &class in &model.given {
            stock.put_back(class);
        }
        stock
    }

    /// By class, the cars left.
    pub(super) fn left(&self) -> &Vec<u16> {
        &self.left
    }

    pub(super) fn by_colour(&self) -> &[usize] {
        &self.by_colour
    }

    #[inline]
    pub(super) fn take(&mut self, class: Class) {
        self.left[class] -= 1;
        self.cars -= 1;
        self.by_colour[self.colours[class].index()] -= 1;
        self.number = self.number.wrapping_sub(self.strides[class]);
        if self.left[class] == 0 {
            self.classes &= !bit_of(class);
        }
        for &ratio in &self.ratios_of[class] {
            self.with_option[ratio] -= 1;
        }
    }

    #[inline]
    pub(super) fn put_back(&mut self, class: Class) {
        self.left[class] += 1;
        self.cars += 1;
        self.by_colour[self.colours[class].index()] += 1;
        self.number = self.number.wrapping_add(self.strides[class]);
        self.classes |= bit_of(class);
        for &ratio in &self.ratios_of[class] {
            self.with_option[ratio] += 1;
        }
    }
}

#[inline]
pub(super) fn bit_of(class: Class) -> u64 {
    1_u64.unbounded_shl(class.index() as u32)
}
