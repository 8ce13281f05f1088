/// Eight numbers on one cache line, which is also the widest vector.
#[derive(Clone, Copy, Default)]
#[repr(C, align(64))]
pub(crate) struct Line(pub(crate) [f64; 8]);

/// Numbers that start on a cache line.
#[derive(Clone)]
pub(crate) struct Aligned(Vec<Line>);

#[allow(unsafe_code)]
// SAFETY: a `Line` is 64 bytes of floats with no padding, and any bits make a float.
unsafe impl bytemuck::Zeroable for Line {}
#[allow(unsafe_code)]
// SAFETY: as above.
unsafe impl bytemuck::Pod for Line {}

impl Aligned {
    pub(crate) fn zeroed(length: usize) -> Self {
        Self(vec![Line::default(); length.div_ceil(8)])
    }

    #[inline]
    pub(crate) fn numbers(&self) -> &[f64] {
        bytemuck::cast_slice(&self.0)
    }

    #[inline]
    pub(crate) fn numbers_mut(&mut self) -> &mut [f64] {
        bytemuck::cast_slice_mut(&mut self.0)
    }
}

/// A table of numbers with a lane for each point and a column for each variable.
#[derive(Clone)]
pub struct Lanes {
    pub(crate) table: Aligned,
    columns: usize,
}

impl Lanes {
    pub const CAPACITY: usize = 4096;
    /// The most lanes that a kernel runs at once.
    pub(crate) const MAX_WIDTH: usize = 64;
    /// The distance between columns. The slack lets the last batch be a whole one, and keeps the
    /// columns from competing for the same cache sets.
    pub(crate) const STRIDE: usize = Self::CAPACITY + Self::MAX_WIDTH + 8;

    pub fn new(columns: usize) -> Self {
        Self { table: Aligned::zeroed(columns * Self::STRIDE), columns }
    }

    #[inline]
    pub fn columns(&self) -> usize {
        self.columns
    }

    #[inline]
    pub fn column(&self, index: usize) -> &[f64] {
        &self.table.numbers()[index * Self::STRIDE..][..Self::CAPACITY]
    }

    #[inline]
    pub fn column_mut(&mut self, index: usize) -> &mut [f64] {
        &mut self.table.numbers_mut()[index * Self::STRIDE..][..Self::CAPACITY]
    }

    /// A column and the one after it.
    #[inline]
    pub fn pair_mut(&mut self, first: usize) -> [&mut [f64]; 2] {
        let (first, second) = self.table.numbers_mut()[first * Self::STRIDE..].split_at_mut(Self::STRIDE);
        [&mut first[..Self::CAPACITY], &mut second[..Self::CAPACITY]]
    }

    /// Copies the first `count` lanes of one column to another.
    pub fn copy_column(&mut self, from: usize, to: usize, count: usize) {
        let start = from * Self::STRIDE;
        self.table.numbers_mut().copy_within(start..start + count, to * Self::STRIDE);
    }

    /// Fills the first lanes of `N` columns with the lanes of `N` others that `order` names.
    #[inline]
    pub fn gather<const N: usize>(&mut self, from: usize, to: usize, order: &[u16]) {
        let blocks = [from, to].map(|first| first * Self::STRIDE..(first + N) * Self::STRIDE);
        let [from, to] = self.table.numbers_mut().get_disjoint_mut(blocks).expect("they are different columns");
        let (from, to) = (&from[..N * Self::STRIDE], &mut to[..N * Self::STRIDE]);
        for (lane, &source) in (0..Self::CAPACITY).zip(order) {
            for column in (0..N).map(|column| column * Self::STRIDE) {
                to[column + lane] = from[column + usize::from(source) % Self::CAPACITY];
            }
        }
    }

    /// Overwrites lane `to` with lane `from`, in every column.
    #[inline]
    pub fn copy_lane(&mut self, from: usize, to: usize) {
        for column in self.table.numbers_mut().chunks_exact_mut(Self::STRIDE) {
            column[to] = column[from];
        }
    }
}
