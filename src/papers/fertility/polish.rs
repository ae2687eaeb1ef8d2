//! The last step of IBM1F's decoder. A long pair has too many likely alignments for sampling to
//! hit the best, so the best sample is improved until no move or swap helps.

use crate::{kernel::matrix::Matrix, links::Partner, papers::ibm::ibm12::Ties};

/// Too slight to do more than break ties, as Model 1's decoder does.
const TILT: f64 = 1e-4;
/// More than rounding could gain, so that the climb ends.
const UPHILL: f64 = 1.0 + 1e-12;

/// `cells` has t(f_j | e_i), and `means` the Poisson mean of each position, NULL first.
pub fn polish(cells: &Matrix, means: &[f32], ties: Ties, links: &mut [Partner]) {
    let given = (means.len() - 1) as f64;
    let generated = links.len() as f64;
    let score = |j: usize, i: usize| {
        let distance = match ties {
            Ties::First => i as f64 / given,
            Ties::Diagonal if i == 0 => 1.0,
            Ties::Diagonal => (i as f64 - 0.5) / given - (j as f64 + 0.5) / generated,
        };
        f64::from(cells.at(j, i)) * (1.0 - TILT * distance * distance)
    };
    let mut fertilities = vec![0.0; means.len()];
    links.iter().for_each(|&link| fertilities[usize::from(link)] += 1.0);
    let mut improved = true;
    while std::mem::take(&mut improved) {
        for j in 0..links.len() {
            let old = usize::from(links[j]);
            fertilities[old] -= 1.0;
            let weight = |i: usize| score(j, i) * f64::from(means[i]) / (fertilities[i] + 1.0);
            let mut new = old;
            let mut highest = weight(old) * UPHILL;
            for i in 0..means.len() {
                if weight(i) > highest {
                    (new, highest, improved) = (i, weight(i), true);
                }
            }
            fertilities[new] += 1.0;
            links[j] = new as Partner;
            for k in 0..j {
                let [mine, theirs] = [links[j], links[k]].map(usize::from);
                if score(j, theirs) * score(k, mine) > score(j, mine) * score(k, theirs) * UPHILL {
                    links.swap(j, k);
                    improved = true;
                }
            }
        }
    }
}
