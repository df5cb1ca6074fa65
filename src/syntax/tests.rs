//! The formatter's laws, and the grammars in `grammar/` against the lexer.

use std::collections::BTreeSet;

use super::format::format;
use super::lexer::{KEYWORDS, Token, lex};
use super::source::FileId;

const FILE: FileId = FileId(0);

fn tokens(text: &str) -> Vec<(Token, &str)> {
    lex(FILE, text, &mut Vec::new()).into_iter().map(|(token, span)| (token, text[span.range()].trim_end())).collect()
}

/// What a text means and says: its tokens and comments, with each run of line ends as one.
fn meaning(text: &str) -> Vec<(Token, &str)> {
    let mut all = tokens(text.trim());
    all.dedup_by(|a, b| a.0 == Token::Newline && b.0 == Token::Newline);
    all
}

#[test]
fn formatting_is_idempotent_and_keeps_meaning_and_comments() {
    let cases = [
        include_str!("../../stdlib/walk/cones.qg"),
        include_str!("../../stdlib/catalogue.qg"),
        include_str!("../../examples/latin_cross.qg"),
    ];
    let mut sound = 0;
    for seed in 0..300 {
        let (mut rng, text, mut scrambled, mut end) =
            (fastrand::Rng::with_seed(seed), cases[seed as usize % 3], String::new(), 0);
        let mut depth = 0;
        for (token, span) in lex(FILE, text, &mut Vec::new()) {
            scrambled += &text[end..span.end as usize];
            end = span.end as usize;
            depth += i32::from(token == Token::OpenString) - i32::from(token == Token::CloseString);
            let may_break = token.wants_operand() && token != Token::Bar && rng.u16(..40) == 0;
            let gaps: &[&str] = if may_break { &["\n", " # why\n", "\n\n\t"] } else { &["", "", " ", "   ", "\t"] };
            scrambled += if depth == 0 { gaps[rng.usize(..gaps.len())] } else { "" };
        }
        if let Ok(formatted) = format(FILE, &scrambled) {
            assert_eq!(meaning(&formatted), meaning(&scrambled), "seed {seed}");
            assert_eq!(format(FILE, &formatted).unwrap(), formatted, "seed {seed}");
            sound += 1;
        }
    }
    assert!(sound > 150, "{sound}");
}

/// Tokens that are apt to run together, in every order that parses, with any kind of gap between them.
#[test]
fn formatting_never_joins_or_splits_tokens() {
    let families = [
        ("t", ". . . . 0 1 1_0 1.5 1e3 e3 x .. ! - ^"),
        ("1", ". . 0 1_0 .. - - ! != == < > / // ?? x | ( )"),
        ("let f : fn ( ) ->", "Int Int ? ? ? fn() -> Map<Int,Int> =1 =-1"),
    ];
    for (start, words) in families {
        let (words, mut sound): (Vec<&str>, _) = (words.split(' ').collect(), 0);
        for seed in 0..12_000 {
            let (mut rng, mut text) = (fastrand::Rng::with_seed(seed), start.to_owned());
            for _ in 0..rng.usize(2..7) {
                text += [" ", " ", " ", "", "\n", " # why\n"][rng.usize(..6)];
                text += words[rng.usize(..words.len())];
            }
            let text = if start.starts_with("let") { text } else { format!("f({text})") };
            if super::parse(FILE, &text).1.is_empty() {
                let formatted = format(FILE, &text).unwrap_or_else(|_| panic!("{text:?} is refused"));
                assert_eq!(meaning(&formatted), meaning(&text), "{text:?}");
                assert_eq!(format(FILE, &formatted).unwrap(), formatted, "{text:?}");
                sound += 1;
            }
        }
        assert!(sound > 30, "{start}: {sound}");
    }
    for text in ["print(t.\n  0 .1)\n", "t.0 .1_0\n", "t.0.1.x\n", "let f: fn() -> Int? ? = none\n"] {
        assert_eq!(format(FILE, text).unwrap(), text);
    }
}

#[test]
fn the_ebnf_quotes_just_the_keywords_and_symbols() {
    let rules = include_str!("../../grammar/qg.ebnf").split_once("*)").unwrap().1;
    let quoted: BTreeSet<&str> = rules.split('"').skip(1).step_by(2).collect();
    let spelled = Token::WRITTEN.iter().filter_map(|token| token.describe().strip_prefix('`')?.strip_suffix('`'));
    assert_eq!(quoted, spelled.collect());
    assert!(quoted.iter().all(|text| matches!(tokens(text)[..], [(token, _)] if token != Token::Name)));
}

#[test]
fn the_editors_highlight_just_the_keywords() {
    let keywords: BTreeSet<&str> = KEYWORDS.iter().copied().collect();
    let textmate = include_str!("../../grammar/qg.tmLanguage.json").split(r"\\b(").skip(1);
    assert_eq!(keywords, textmate.flat_map(|rest| rest.split(')').next().unwrap().split('|')).collect());
    let vim = include_str!("../../grammar/qg.vim").lines().filter_map(|line| line.strip_prefix("syntax keyword "));
    assert_eq!(keywords, vim.flat_map(|line| line.split(' ').skip(1)).collect());
}
