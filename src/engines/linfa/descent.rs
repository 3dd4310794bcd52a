//! Limited-memory BFGS (Liu and Nocedal, 1989), for finishing what linfa's solver left undone.

use std::collections::VecDeque;

use ndarray::Array2;

const MEMORY: usize = 10;
const MAX_HALVINGS: i32 = 50;

/// A step that was taken, and the change in the gradient over it.
struct Step {
    moved: Array2<f64>,
    turned: Array2<f64>,
}

fn inner(a: &Array2<f64>, b: &Array2<f64>) -> f64 {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}

/// Moves `point` down a convex `loss`, which gives its value and gradient, for at most `max_iter`
/// steps. Returns whether no slope is above `tol`, or no step helps any more.
pub(super) fn descend(
    point: &mut Array2<f64>,
    loss: impl Fn(&Array2<f64>) -> (f64, Array2<f64>),
    max_iter: usize,
    tol: f64,
) -> bool {
    let is_flat = |gradient: &Array2<f64>| gradient.iter().all(|slope| slope.abs() <= tol);
    let (mut value, mut gradient) = loss(point);
    let mut steps = VecDeque::new();
    for _ in 0..max_iter {
        if is_flat(&gradient) {
            break;
        }
        let direction = downhill(&gradient, &steps);
        let lower = (0..MAX_HALVINGS).find_map(|halvings| {
            let moved = &direction * 0.5_f64.powi(halvings);
            let there = loss(&(&*point + &moved));
            (there.0 < value + 1e-4 * inner(&gradient, &moved)).then_some((moved, there))
        });
        let Some((moved, there)) = lower else { return true };
        *point += &moved;
        let turned = &there.1 - &gradient;
        (value, gradient) = there;
        if inner(&moved, &turned) > 0.0 {
            steps.truncate(MEMORY - 1);
            steps.push_front(Step { moved, turned });
        }
    }
    is_flat(&gradient)
}

/// The Newton step under the curvature that the `steps` showed, newest first.
fn downhill(gradient: &Array2<f64>, steps: &VecDeque<Step>) -> Array2<f64> {
    let mut direction = -gradient;
    let mut shares = Vec::new();
    for Step { moved, turned } in steps {
        let share = inner(moved, &direction) / inner(moved, turned);
        direction.scaled_add(-share, turned);
        shares.push(share);
    }
    if let Some(Step { moved, turned }) = steps.front() {
        direction *= inner(moved, turned) / inner(turned, turned);
    }
    for (Step { moved, turned }, share) in steps.iter().zip(shares).rev() {
        direction.scaled_add(share - inner(turned, &direction) / inner(moved, turned), moved);
    }
    direction
}
