//! What a sweep does to one pair, in the order of docs/models/joint.md.
//!
//! The formulas in this folder share one notation. `e` is the given word and `f` the generated
//! one. `c(e,f)` counts the links between them, and `c(e)` all the links of `e`. `u(f)` is the
//! relative frequency of `f`. `P` is a link's posterior in the forward direction, and `Q` in the
//! reverse one.

use super::{
    forward_backward::{Hmm, run_forward_backward},
    frozen::FrozenModel,
    leave_out::{LeftOutCounts, leave_pair_out},
    pair::{Pair, Pass, Posteriors},
    score_cells::{ScoringBuffers, score_cells},
};
use crate::{
    kernel::{
        matrix::Matrix,
        simd::{Kernel, LANES, Lanes, dispatch},
    },
    sides::ByDirection,
};

/// Runs steps 1 to 3. Training then runs step 4, [`draw_new_links`](super::draw_links), and
/// decoding reads its links from the posteriors.
#[inline(always)]
fn run_steps<V: Lanes>(model: &FrozenModel, pair: &Pair, pass: Pass, workspace: &mut Workspace) {
    let Workspace { counts, scoring, hmm, cells } = workspace;

    // 1. Take the pair's own old links off c(e,f), c(e) and c(f).
    leave_pair_out::<V>(model, pair, pass, counts);

    // This belongs to step 3. It comes early, so that the jump tables load during step 2.
    hmm.choose_moves::<V>(model, counts);

    // 2. Give each cell the ratio r(f|e) = p(f|e) / u(f), from the evidence and the counts.
    score_cells::<V>(model, pair, pass, counts, scoring, cells);
    favour_given_links(pair, cells);

    // 3. With those ratios as the emissions of an HMM, turn the cells into P and Q.
    run_forward_backward::<V>(model, pass, hmm, cells);
}

/// Gives the cell of each link that a person has made a ratio that no other can rival.
#[inline(always)]
fn favour_given_links(pair: &Pair, cells: &mut ByDirection<Matrix>) {
    const CERTAIN: f32 = 1e7;
    for link in pair.given_links {
        let (row, column) = (link.source as usize + 1, link.target as usize + 1);
        for cells in cells.iter_mut() {
            cells.row_mut(row)[column / LANES].0[column % LANES] = CERTAIN;
        }
    }
}

/// The buffers in which one pair after another is worked on.
#[derive(Default)]
pub struct Workspace {
    counts: LeftOutCounts,
    scoring: ScoringBuffers,
    hmm: Hmm,
    /// Both matrices have a row for each source word and a column for each target word.
    cells: ByDirection<Matrix>,
}

/// The posteriors of a pair's links in both directions.
#[inline]
pub fn infer<'a>(
    model: &FrozenModel,
    pair: &Pair,
    pass: Pass,
    workspace: &'a mut Workspace,
) -> Posteriors<'a> {
    Steps { model, pair, pass, workspace }.run_on_best_lanes();
    Posteriors {
        links: &workspace.cells,
        log_ratios: workspace.hmm.log_ratios,
        jumps: ByDirection::from_fn(|direction| workspace.hmm.expected_jumps(direction)),
        words: workspace.counts.prefixes.words(),
    }
}

/// The arguments of [`run_steps`], which is compiled once for each instruction set.
struct Steps<'a> {
    model: &'a FrozenModel,
    pair: &'a Pair<'a>,
    pass: Pass,
    workspace: &'a mut Workspace,
}

impl Steps<'_> {
    /// This is never inlined, so that training and decoding share one copy of the steps.
    #[inline(never)]
    fn run_on_best_lanes(self) {
        dispatch(self);
    }
}

impl Kernel for Steps<'_> {
    type Output = ();

    #[inline(always)]
    fn run<V: Lanes>(self) {
        run_steps::<V>(self.model, self.pair, self.pass, self.workspace);
    }
}
