use domset_core::Control;
use domset_core::graph::Graph;
use domset_core::solve::Settings;
use domset_core::variants::Variant;

fn main() {
    let control = Control::new(None);
    let path = Graph::undirected(5, &[[0, 1], [1, 2], [2, 3], [3, 4]]);
    let problem = Variant::default().translate(&path, &control).unwrap();
    let outcome = problem.solve(&Settings::default(), &control);
    println!("between {} and {}", outcome.lower, outcome.upper);
}
