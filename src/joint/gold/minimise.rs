//! L-BFGS, for a smooth convex function. Every sum is taken in a fixed order.

use std::collections::VecDeque;

/// The steps that are remembered.
const MEMORY: usize = 6;
/// A step must gain this share of what the slope promises.
const SUFFICIENT_DECREASE: f64 = 1e-4;
const MOST_HALVINGS: usize = 30;
/// It stops when a step gains less than this share of the value.
const TOLERANCE: f64 = 1e-4;

/// A step that was taken, and how it changed the gradient.
struct Step {
    moved: Vec<f32>,
    change: Vec<f32>,
    curvature: f32,
}

/// Moves `point` downhill. `evaluate` returns the value at a point, and fills in the gradient.
pub fn minimise(
    point: &mut Vec<f32>,
    most_steps: usize,
    mut evaluate: impl FnMut(&[f32], &mut [f32]) -> f64,
) {
    let mut gradient = vec![0.0; point.len()];
    let mut value = evaluate(point, &mut gradient);
    let mut history = VecDeque::new();
    for _ in 0..most_steps {
        let mut moved = direction(&gradient, &history);
        let mut new_gradient = vec![0.0; point.len()];
        let accepted = (0..MOST_HALVINGS).find_map(|_| {
            let new_point = Vec::from_iter(point.iter().zip(&moved).map(|(at, by)| at + by));
            let new_value = evaluate(&new_point, &mut new_gradient);
            if new_value <= value + SUFFICIENT_DECREASE * f64::from(dot(&gradient, &moved)) {
                return Some((new_point, new_value));
            }
            moved.iter_mut().for_each(|by| *by /= 2.0);
            None
        });
        let Some((new_point, new_value)) = accepted else { return };
        *point = new_point;
        let change = Vec::from_iter(new_gradient.iter().zip(&gradient).map(|(new, old)| new - old));
        let curvature = dot(&moved, &change);
        if value - new_value < TOLERANCE * value.abs() || curvature <= 0.0 {
            return;
        }
        (value, gradient) = (new_value, new_gradient);
        history.truncate(MEMORY - 1);
        history.push_front(Step { moved, change, curvature });
    }
}

/// The two-loop recursion. The latest step of `history` comes first.
fn direction(gradient: &[f32], history: &VecDeque<Step>) -> Vec<f32> {
    let mut direction = Vec::from_iter(gradient.iter().map(|slope| -slope));
    let mut shares = Vec::new();
    for step in history {
        let share = dot(&step.moved, &direction) / step.curvature;
        add_multiple(&mut direction, -share, &step.change);
        shares.push(share);
    }
    let scale = match history.front() {
        Some(latest) => latest.curvature / dot(&latest.change, &latest.change),
        None => 1.0 / dot(gradient, gradient).sqrt().max(1.0),
    };
    direction.iter_mut().for_each(|by| *by *= scale);
    for (step, share) in history.iter().zip(shares).rev() {
        let correction = dot(&step.change, &direction) / step.curvature;
        add_multiple(&mut direction, share - correction, &step.moved);
    }
    direction
}

fn dot(one: &[f32], other: &[f32]) -> f32 {
    let mut sums = [0.0; 8];
    for (one, other) in one.chunks(8).zip(other.chunks(8)) {
        for ((sum, one), other) in sums.iter_mut().zip(one).zip(other) {
            *sum += one * other;
        }
    }
    sums.iter().sum()
}

pub fn add_multiple(sum: &mut [f32], factor: f32, values: &[f32]) {
    for (sum, value) in sum.iter_mut().zip(values) {
        *sum += factor * value;
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn it_finds_the_bottom_of_a_narrow_valley() {
        let bottom = Vec::from_iter((0..20).map(|index| index as f32 - 7.0));
        let mut point = vec![0.0; bottom.len()];
        minimise(&mut point, 200, |point, gradient| {
            let mut value = 0.0;
            for index in 0..point.len() {
                let (steepness, distance) =
                    (1.3f32.powi(index as i32), point[index] - bottom[index]);
                gradient[index] = 2.0 * steepness * distance;
                value += f64::from(steepness * distance * distance);
            }
            value
        });
        assert!(point.iter().zip(&bottom).all(|(at, best)| (at - best).abs() < 0.01), "{point:?}");
    }
}
