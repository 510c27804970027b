//! Configurations as a few machine words, called keys.

/// The number of words in a key. As a type, a small width lets the compiler unroll loops over keys.
pub trait Width: Copy + Sync {
    fn words(self) -> usize;
}

#[derive(Clone, Copy)]
pub struct Fixed<const WORDS: usize>;

impl<const WORDS: usize> Width for Fixed<WORDS> {
    #[inline(always)]
    fn words(self) -> usize {
        WORDS
    }
}

impl Width for usize {
    #[inline(always)]
    fn words(self) -> usize {
        self
    }
}

/// A row of numbers of equal width, none of which straddles two words.
#[derive(Clone)]
pub struct Fields {
    /// The word and the shift of each field.
    places: Vec<(u32, u32)>,
    mask: u64,
}

impl Fields {
    /// `len` fields for numbers up to `largest`.
    pub fn new(len: usize, largest: u64) -> Self {
        let bits = largest.max(1).ilog2() + 1;
        let per_word = 64 / bits;
        let places = (0..len as u32).map(|i| (i / per_word, i % per_word * bits)).collect();
        Self { places, mask: u64::MAX >> (64 - bits) }
    }

    pub fn words(&self) -> usize {
        self.places.last().map_or(0, |&(word, _)| word as usize + 1)
    }

    #[inline]
    pub fn read<'a>(&'a self, key: &'a [u64]) -> impl Iterator<Item = u64> + 'a {
        self.places.iter().map(|&(word, shift)| key[word as usize] >> shift & self.mask)
    }

    /// Adds to one field. Sums wrap, so a key of differences can be added to another word by word.
    #[inline]
    pub fn add(&self, key: &mut [u64], field: usize, amount: i64) {
        let (word, shift) = self.places[field];
        key[word as usize] = key[word as usize].wrapping_add((amount as u64) << shift);
    }
}
