//! The core's settings, and the two variables of the environment that change them.

use std::sync::LazyLock;

use domset_core::EngineKind;
use domset_core::presolve::Rule;
use domset_core::solve::Settings;
use domset_core::util::simd::Isa;
use pyo3::prelude::*;

/// The best that the CPU has, unless `DOMSET_PORTABLE` is set.
pub fn isa() -> Isa {
    static ISA: LazyLock<Isa> = LazyLock::new(|| {
        if std::env::var_os("DOMSET_PORTABLE").is_some() { Isa::PORTABLE } else { Isa::detect() }
    });
    *ISA
}

#[pyfunction]
pub fn instruction_set() -> &'static str {
    isa().name()
}

/// All engines and rules but those named in `DOMSET_WITHOUT`, which is for measuring what each is worth.
pub fn settings(threads: usize, seed: u64) -> Settings {
    static WITHOUT: LazyLock<String> = LazyLock::new(|| std::env::var("DOMSET_WITHOUT").unwrap_or_default());
    let mut settings = Settings { threads, seed, isa: isa(), ..Settings::default() };
    for name in WITHOUT.split_terminator(',') {
        settings.engines.retain(|kind| kind.name != name);
        settings.rules.retain(|rule| rule.name() != name);
    }
    settings
}

#[pyfunction]
pub fn engines_and_rules() -> (Vec<&'static str>, Vec<&'static str>) {
    (EngineKind::ALL.iter().map(|kind| kind.name).collect(), Rule::ALL.map(Rule::name).into())
}
