use super::*;

fn error(list: &str) -> String {
    list.parse::<PassOptions>().unwrap_err().to_string()
}

#[test]
fn every_option_is_read_and_the_last_one_wins() {
    let list = " effort=fast; effort = deep;;cost=size;threads=2;max-rewrites=0;hot-only;\
        off;budget=3;only=c*;skip=a*;skip=b;without=loops;rules=r;stats=s.jsonl";
    let expected = PassOptions {
        effort: Effort::Deep,
        cost: Some(Objective::Size),
        budget: NonZeroU16::new(3),
        only: vec!["c*".into()],
        threads: NonZeroUsize::new(2),
        max_rewrites: Some(0),
        hot_only: true,
        is_off: true,
        skip: vec!["a*".into(), "b".into()],
        without: vec!["loops"],
        rules: Some("r".into()),
        stats: Some("s.jsonl".into()),
        cache: None,
        shared_cache: None,
    };
    assert_eq!(list.parse(), Ok(expected));
    assert_eq!("".parse(), Ok(PassOptions::default()));
}

#[test]
fn a_misspelling_lists_what_is_right() {
    assert_eq!(error("efort=deep"), format!("unknown option 'efort'; the options are {NAMES}"));
    assert_eq!(error("effort=depp"), "option 'effort' takes fast, default or deep, not 'depp'");
    assert_eq!(error("threads=0"), "option 'threads' takes a number from 1 to 1024, not '0'");
}

#[test]
fn a_random_list_applies_item_by_item_or_not_at_all() {
    let names = ["effort", "cost", "threads", "max-rewrites", "hot-only", "", "é\0", "=", " cost"];
    let values = ["", "=", "=deep", "=size", "=7", "=-1", "=true", "=99999999999999999999", "=\n"];
    let mut rng = fastrand::Rng::with_seed(7);
    let mut accepted = 0;
    for _ in 0..20_000 {
        let items: Vec<String> = (0..rng.usize(1..4))
            .map(|_| [rng.choice(names).unwrap(), rng.choice(values).unwrap()].concat())
            .collect();
        let (mut whole, mut stepwise) = (PassOptions::default(), PassOptions::default());
        let result = whole.update(&items.join(";"));
        assert_eq!(result, items.iter().try_for_each(|item| stepwise.update(item)));
        assert_eq!(whole, if result.is_ok() { stepwise } else { PassOptions::default() });
        accepted += usize::from(whole != PassOptions::default());
    }
    assert!(accepted > 500);
}
