//! The loops that gain from wide vectors. Each is compiled twice, and the processor's own is chosen at run time.
//! ARM's baseline has its vectors already. Both versions give the same result, bit for bit.

use super::measures::Lanes;

macro_rules! kernels {
    ($($kernel:item)*) => {$(
        #[multiversion::multiversion(targets("x86_64+avx2+bmi1+bmi2"))]
        $kernel
    )*};
}

kernels! {
    /// Fills each row of `table` with the sums of the next row, with and without its own size.
    pub(super) fn add_sizes(table: &mut [u64], words: usize, sizes: &[i64]) {
        for (position, &size) in sizes.iter().enumerate().rev() {
            let (row, next) = table[position * words..][..2 * words].split_at_mut(words);
            let (skip, shift) = (size as usize / 64, size as u32 % 64);
            row[..skip].copy_from_slice(&next[..skip]);
            row[skip] = next[skip] | next[0] << shift;
            let pairs = next.iter().zip(&next[1..]);
            for ((word, same), (low, high)) in row[skip + 1..].iter_mut().zip(&next[skip + 1..]).zip(pairs) {
                *word = same | high << shift | (low >> 1) >> (63 - shift);
            }
        }
    }

    /// The weights of a set of tasks.
    pub(super) fn sum_lanes(block: &[Lanes], tasks: &[u32]) -> Lanes {
        let mut sum = Lanes::default();
        for &task in tasks {
            sum.iter_mut().zip(&block[task as usize]).for_each(|(sum, weight)| *sum += weight);
        }
        sum
    }

    /// The weights that are left of `sums` without the tasks `removed`, and the greatest of them.
    pub(super) fn subtract_lanes(block: &[Lanes], sums: &Lanes, removed: &[u32]) -> (Lanes, i32) {
        let mut rest = *sums;
        for &task in removed {
            rest.iter_mut().zip(&block[task as usize]).for_each(|(rest, weight)| *rest -= weight);
        }
        (rest, rest.into_iter().fold(0, i32::max))
    }

    /// One item's step of the knapsack recursion.
    pub(super) fn raise(best: &mut [i32], rest: &[i32], weight: i32) {
        best.iter_mut().zip(rest).for_each(|(best, rest)| *best = (*best).max(rest + weight));
    }

    pub(super) fn subtract_row(row: &mut [f64], other: &[f64], factor: f64) {
        row.iter_mut().zip(other).for_each(|(entry, other)| *entry -= factor * other);
    }
}
