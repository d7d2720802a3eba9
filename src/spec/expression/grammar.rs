//! Text to a program.
//!
//! ```text
//! comparison = sum [("<" | "<=" | ">" | ">=") sum]
//! sum        = product {("+" | "-") product}
//! product    = factor {("*" | "/") factor}
//! factor     = ("+" | "-") factor | atom ["^" factor]
//! atom       = number | name | name "(" comparison {"," comparison} ")" | "(" comparison ")"
//! ```
//!
//! Rows of terms are loops, so only nesting takes stack, and every nesting passes through `factor`.

use std::f64::consts::PI;

use nom::branch::alt;
use nom::bytes::complete::{tag, take_while};
use nom::character::complete::{char, digit1, one_of, satisfy};
use nom::combinator::{cut, opt, recognize};
use nom::error::{ErrorKind, ParseError};
use nom::multi::separated_list1;
use nom::{Err, IResult, Parser};

use super::functions::{COMPARISONS, FUNCTIONS, NEGATE, PRODUCTS, SUMS};
use super::instruction::Instruction;
use super::program::Program;
use crate::error::{Error, Result};
use crate::spec::units::{Unit, is_letter};
use crate::spec::wording::{DECIMAL_COMMA, has_decimal_comma, quoted, suggestion};

/// People nest far less than this, and a thread's stack holds far more.
const MAX_NESTING: usize = 100;

type Parsed<'a, T = Program> = IResult<&'a str, T, Fault<'a>>;

/// Where parsing stopped, and why, unless a token there was simply not expected.
#[derive(Debug)]
struct Fault<'a> {
    rest: &'a str,
    cause: Option<Box<Error>>,
}

impl<'a> ParseError<&'a str> for Fault<'a> {
    fn from_error_kind(rest: &'a str, _: ErrorKind) -> Self {
        Self { rest, cause: None }
    }

    fn append(_: &'a str, _: ErrorKind, other: Self) -> Self {
        other
    }
}

fn fail<T>(rest: &str, cause: Error) -> Parsed<'_, T> {
    Err(Err::Failure(Fault { rest, cause: Some(Box::new(cause)) }))
}

pub(crate) fn parse(text: &str) -> Result<Program> {
    let Fault { rest, cause } = match comparison(text, 0) {
        Ok((rest, program)) if rest.trim_start().is_empty() => return Ok(program),
        Ok((rest, _)) => Fault { rest, cause: None },
        Err(Err::Error(fault) | Err::Failure(fault)) => fault,
        Err(Err::Incomplete(_)) => Fault { rest: "", cause: None },
    };
    let rest = rest.trim_start();
    let column = text[..text.len() - rest.len()].chars().count() + 1;
    let error = cause.map_or_else(|| unexpected(text, rest), |cause| *cause);
    Err(error.within(format!("character {column} of {}", quoted(text))))
}

/// Splits a text into an expression and the unit after it, if it has both.
pub(crate) fn with_unit(text: &str) -> Option<(Program, &str)> {
    let (rest, program) = comparison(text, 0).ok()?;
    let rest = rest.trim();
    (rest.starts_with(is_letter) || Unit::parse(rest).is_ok()).then_some((program, rest))
}

fn unexpected(text: &str, rest: &str) -> Error {
    let Some(next) = rest.chars().next() else {
        return Error::input(match text.matches('(').count() > text.matches(')').count() {
            true => "the expression lacks a `)`",
            false => "the expression ends where a value should follow",
        });
    };
    let error = Error::input(format!("the expression cannot go on with {}", quoted(rest)));
    match next {
        ',' if has_decimal_comma(text) => {
            Error::input("a number has a comma in it").help(DECIMAL_COMMA)
        }
        '*' if text.contains("**") => error.help("write a power as x^2"),
        '\'' | '"' | '′' | '″' => error.help(
            "feet and inches must be the whole value, as in 4'-6 1/2\"; or write (4*12 + 6) in",
        ),
        '<' | '>' => error.help("multiply comparisons to join them, as in (0 < x) * (x < 1)"),
        _ if next == '(' || next.is_alphabetic() => {
            error.help("write * between factors; a pure number takes no unit")
        }
        _ => error,
    }
}

fn symbol<'a>(input: &'a str, sign: &'static str) -> Parsed<'a, &'a str> {
    tag(sign).parse(input.trim_start())
}

fn operator<'a>(
    input: &'a str,
    operators: &[(&'static str, Instruction)],
) -> Option<(&'a str, Instruction)> {
    operators.iter().find_map(|&(sign, operation)| Some((symbol(input, sign).ok()?.0, operation)))
}

fn comparison(input: &str, depth: usize) -> Parsed<'_> {
    let (rest, left) = sum(input, depth)?;
    let Some((rest, operation)) = operator(rest, COMPARISONS) else { return Ok((rest, left)) };
    let (rest, right) = sum(rest, depth)?;
    Ok((rest, left.then(&[right], operation)))
}

fn sum(input: &str, depth: usize) -> Parsed<'_> {
    row(input, SUMS, |term| row(term, PRODUCTS, |input| factor(input, depth)))
}

/// Parses operands that are joined from left to right.
fn row<'a>(
    input: &'a str,
    operators: &[(&'static str, Instruction)],
    operand: impl Fn(&'a str) -> Parsed<'a>,
) -> Parsed<'a> {
    let (mut rest, mut left) = operand(input)?;
    while let Some((after, operation)) = operator(rest, operators) {
        let (after, right) = operand(after)?;
        (rest, left) = (after, left.then(&[right], operation));
    }
    Ok((rest, left))
}

fn factor(input: &str, depth: usize) -> Parsed<'_> {
    let input = input.trim_start();
    if depth > MAX_NESTING {
        let cause = format!("the expression is nested deeper than the limit of {MAX_NESTING}");
        return fail(input, Error::input(cause));
    }
    if let (rest, Some(sign)) = opt(one_of("+-")).parse(input)? {
        let (rest, value) = factor(rest, depth + 1)?;
        return Ok((rest, if sign == '-' { value.then(&[], NEGATE) } else { value }));
    }
    let (rest, base) = alt((number, |i| named(i, depth), |i| group(i, depth))).parse(input)?;
    let Ok((rest, _)) = symbol(rest, "^") else { return Ok((rest, base)) };
    let (rest, exponent) = factor(rest, depth + 1)?;
    Ok((rest, base.power(exponent)))
}

fn number(input: &str) -> Parsed<'_> {
    // Not `digit0`: at the end of the text, nom 8.0 leaves what it matched out of `recognize`.
    let digits =
        alt((recognize((digit1, opt((char('.'), opt(digit1))))), recognize((char('.'), digit1))));
    let exponent = (one_of("eE"), opt(one_of("+-")), digit1);
    let (rest, text) = recognize((digits, opt(exponent))).parse(input)?;
    match text.parse::<f64>() {
        Ok(value) if value.is_finite() => Ok((rest, Program::number(value))),
        _ => fail(input, Error::input(format!("the number {} is too large", quoted(text)))),
    }
}

fn group(input: &str, depth: usize) -> Parsed<'_> {
    let (rest, _) = symbol(input, "(")?;
    let (rest, (inner, _)) = cut((|i| comparison(i, depth + 1), |i| symbol(i, ")"))).parse(rest)?;
    Ok((rest, inner))
}

fn named(input: &str, depth: usize) -> Parsed<'_> {
    let letters = take_while(|c: char| c.is_alphanumeric() || c == '_');
    let (rest, name) = recognize((satisfy(char::is_alphabetic), letters)).parse(input)?;
    match &*name.to_ascii_lowercase() {
        "x" => Ok((rest, Program::coordinate(0))),
        "y" => Ok((rest, Program::coordinate(1))),
        "pi" => Ok((rest, Program::number(PI))),
        lower => match FUNCTIONS.iter().find(|(function, _)| *function == lower) {
            Some(&(name, function)) => call(rest, name, function, depth),
            None => fail(input, unknown(name)),
        },
    }
}

fn unknown(name: &str) -> Error {
    let functions = FUNCTIONS.iter().map(|&(name, _)| name);
    let names: Vec<_> = ["x", "y", "pi"].into_iter().chain(functions).collect();
    Error::input(format!("unknown name {} where a number or an expression belongs", quoted(name)))
        .help(suggestion(name, &names, "the names"))
}

fn call<'a>(input: &'a str, name: &str, function: Instruction, depth: usize) -> Parsed<'a> {
    let Ok((rest, _)) = symbol(input, "(") else {
        return fail(input, Error::input(format!("`{name}` must be followed by `(`")));
    };
    let list = separated_list1(|i| symbol(i, ","), cut(|i| comparison(i, depth + 1)));
    let (rest, (mut arguments, _)) = cut((list, |i| symbol(i, ")"))).parse(rest)?;
    let (wanted, given) = (function.operands(), arguments.len());
    if given != wanted {
        let plural = if wanted == 1 { "" } else { "s" };
        let error = Error::input(format!("`{name}` takes {wanted} argument{plural}, not {given}"));
        let comma = given > wanted && has_decimal_comma(&input[..input.len() - rest.len()]);
        return fail(input, if comma { error.help(DECIMAL_COMMA) } else { error });
    }
    Ok((rest, arguments.remove(0).then(&arguments, function)))
}
