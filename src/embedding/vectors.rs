//! From the encoder's states to the similarity of two words.

/// The length of a piece's vector. Products of two fit in 32 bits.
const UNIT: f32 = 16_384.0;

/// One sentence's pieces, as centred vectors of unit length.
pub struct Vectors {
    values: Box<[i16]>,
    width: usize,
    /// By word, its number of pieces.
    pieces: Box<[u8]>,
    /// The direction of the mean that was taken off.
    mean: Box<[i16]>,
}

impl Vectors {
    /// Takes off the sentence's own mean, which holds its language and its topic. With `n` pieces,
    /// `1 / n²` of the mean stays, so that a single one keeps its meaning.
    pub fn new(mut states: Vec<f32>, width: usize, words: &[&[u32]]) -> Self {
        let n = (states.len() / width) as f32;
        let mut sum = vec![0.0; width];
        for state in states.chunks_exact(width) {
            sum.iter_mut().zip(state).for_each(|(sum, value)| *sum += value);
        }
        let share = (1.0 - 1.0 / (n * n)) / n;
        for state in states.chunks_exact_mut(width) {
            state.iter_mut().zip(&sum).for_each(|(value, sum)| *value -= share * sum);
            scale_to_unit(state);
        }
        scale_to_unit(&mut sum);
        let rounded = |values: &[f32]| values.iter().map(|&value| value as i16).collect();
        let pieces = words.iter().map(|word| word.len() as u8).collect();
        Self { values: rounded(&states), width, pieces, mean: rounded(&sum) }
    }

    pub fn bytes(&self) -> usize {
        size_of_val(&*self.values) + size_of_val(&*self.mean)
    }

    fn words(&self) -> impl Iterator<Item = &[i16]> {
        let mut rest = &*self.values;
        self.pieces.iter().filter_map(move |&len| rest.split_off(..usize::from(len) * self.width))
    }

    /// A row for each of these words, and in it a cell for each of `target`'s: the cosine of their
    /// two most similar pieces, or 0 if one has none.
    pub fn compare(&self, target: &Self) -> Vec<f32> {
        let best = |ours: &[i16], theirs: &[i16]| {
            let with = |ours| theirs.chunks_exact(self.width).map(move |theirs| dot(ours, theirs));
            ours.chunks_exact(self.width).flat_map(with).max().unwrap_or(0) as f32 / (UNIT * UNIT)
        };
        self.words().flat_map(|ours| target.words().map(move |theirs| best(ours, theirs))).collect()
    }

    /// The cosine of the two sentences' mean vectors.
    pub fn cosine(&self, target: &Self) -> f32 {
        dot(&self.mean, &target.mean) as f32 / (UNIT * UNIT)
    }
}

fn scale_to_unit(vector: &mut [f32]) {
    let scale = UNIT / vector.iter().map(|value| value * value).sum::<f32>().sqrt().max(1e-12);
    vector.iter_mut().for_each(|value| *value *= scale);
}

#[inline(never)]
fn dot(a: &[i16], b: &[i16]) -> i32 {
    let product = |at: usize| i32::from(a[at]).wrapping_mul(b[at].into());
    (0..a.len().min(b.len())).map(product).fold(0, i32::wrapping_add)
}
