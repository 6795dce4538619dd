//! A short run of the differential test. `quadrille-differential` makes longer ones.

#[test]
fn random_requests_agree_with_the_reference_evaluator() {
    let report = quadrille_differential::run(0, 1000, 1);
    assert!(report.passed(), "{report}");
}
