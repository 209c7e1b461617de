use domset_core::Control;
use domset_core::model::graph::Graph;
use domset_core::problems::variants::Variant;
use domset_core::solve::Settings;

fn main() {
    let control = Control::new(None);
    let path = Graph::undirected(5, &[[0, 1], [1, 2], [2, 3], [3, 4]]);
    let problem = Variant::default().translate(&path, &control).unwrap();
    let outcome = problem.solve(&Settings::default(), &control);
    println!("between {} and {}", outcome.lower, outcome.upper);
}
