//! The exchange structure of ISO 10303-21: numbered entities and typed access to their attributes.

use nom::branch::alt;
use nom::bytes::complete::{tag, take_till, take_while1};
use nom::character::complete::{char, u64 as integer};
use nom::combinator::{recognize, value};
use nom::error::ErrorKind;
use nom::multi::{many1, many1_count, separated_list0};
use nom::number::complete::recognize_float;
use nom::sequence::{delimited, preceded};
use nom::{IResult, Parser};

use crate::error::{Error, Result};
use crate::import::brep::{Budget, MAX_DEPTH};

#[derive(Clone, Debug)]
enum Value<'a> {
    Number(f64),
    Reference(u64),
    /// A string or an enumeration, without its delimiters.
    Word(&'a str),
    List(Vec<Value<'a>>),
    Unset,
}

pub(super) const END: &str = "END-ISO-10303-21";

/// A type with its attributes. A complex entity has several.
type Part<'a> = (&'a str, Vec<Value<'a>>);

/// Skips white space and comments.
fn blank(mut input: &str) -> &str {
    loop {
        input = input.trim_ascii_start();
        match input.strip_prefix("/*") {
            Some(comment) => input = comment.split_once("*/").map_or("", |(_, rest)| rest),
            None => return input,
        }
    }
}

fn symbol<'a>(c: char) -> impl Fn(&'a str) -> IResult<&'a str, char> {
    move |input| char(c)(blank(input))
}

fn keyword(input: &str) -> IResult<&str, &str> {
    take_while1(|c: char| c.is_ascii_alphanumeric() || "_-!".contains(c))(blank(input))
}

fn list(input: &str, depth: usize) -> IResult<&str, Vec<Value<'_>>> {
    if depth > MAX_DEPTH {
        return Err(nom::Err::Failure(nom::error::Error::new(input, ErrorKind::TooLarge)));
    }
    let items = separated_list0(symbol(','), |input| attribute(input, depth + 1));
    delimited(symbol('('), items, symbol(')')).parse(input)
}

fn attribute(input: &str, depth: usize) -> IResult<&str, Value<'_>> {
    let quoted = |q: char| delimited(char(q), take_till(move |c| c == q), char(q));
    let finite = |text: &str| text.parse().ok().filter(|x: &f64| x.is_finite());
    alt((
        preceded(char('#'), integer).map(Value::Reference),
        recognize_float.map_opt(finite).map(Value::Number),
        recognize(many1_count(quoted('\'')))
            .map(|text: &str| Value::Word(&text[1..text.len() - 1])),
        alt((quoted('.'), quoted('"'))).map(Value::Word),
        value(Value::Unset, alt((tag("$"), tag("*")))),
        (|input| list(input, depth)).map(Value::List),
        // LENGTH_MEASURE(1.) stands for its content.
        preceded(keyword, |input| list(input, depth))
            .map(|mut content| content.pop().unwrap_or(Value::Unset)),
    ))
    .parse(blank(input))
}

fn part(input: &str) -> IResult<&str, Part<'_>> {
    (keyword, |input| list(input, 0)).parse(input)
}

fn instance(input: &str) -> IResult<&str, (u64, Vec<Part<'_>>)> {
    let parts =
        alt((part.map(|part| vec![part]), delimited(symbol('('), many1(part), symbol(')'))));
    (preceded(char('#'), integer), delimited(symbol('='), parts, symbol(';'))).parse(input)
}

/// Parses a header entry or a section mark, as its keyword. Its text is not needed, so it is not judged.
fn other_statement(input: &str) -> IResult<&str, &str> {
    let (mut rest, word) = keyword(input)?;
    loop {
        let string = delimited(char('\''), take_till(|c| c == '\''), char('\''));
        let plain = take_while1(|c| !";'/".contains(c));
        let token;
        (rest, token) = alt((tag(";"), recognize(string), plain, tag("/"))).parse(blank(rest))?;
        if token == ";" {
            return Ok((rest, word));
        }
    }
}

/// Returns a string without its escapes, such as `\X\E4` and `\X2\00E4\X0\` for ä.
pub(super) fn unescaped(mut rest: &str) -> String {
    let letters = |digits: &str, width: usize| {
        let code = |at| u32::from_str_radix(digits.get(at..at + width)?, 16).ok();
        (0..digits.len())
            .step_by(width)
            .map(|at| char::from_u32(code(at)?))
            .collect::<Option<String>>()
    };
    let mut text = String::new();
    while let Some((plain, after)) = rest.split_once("\\X") {
        let escape = match after.split_at_checked(2) {
            Some(("2\\", run)) => run.split_once("\\X0\\").map(|run| (run, 4)),
            _ => {
                after.strip_prefix('\\').and_then(|one| one.split_at_checked(2)).map(|one| (one, 2))
            }
        };
        let decoded =
            escape.and_then(|((digits, tail), width)| Some((letters(digits, width)?, tail)));
        let (decoded, tail) = decoded.unwrap_or(("\\X".into(), after));
        text.extend([plain, &decoded]);
        rest = tail;
    }
    (text + rest).replace("''", "'")
}

pub(super) struct File<'a> {
    /// The instances, sorted by number.
    instances: Vec<(u64, Vec<Part<'a>>)>,
    pub(super) budget: Budget,
    /// Whether the last line is missing, after a section that was closed.
    pub(super) lacks_end: bool,
}

impl<'a> File<'a> {
    pub(super) fn parse(text: &'a str) -> Result<Self> {
        let (mut rest, mut instances) = (blank(text), Vec::new());
        if !rest.starts_with("ISO-10303-21") {
            return Err(Error::input("a STEP file starts with ISO-10303-21, and this does not"));
        }
        let mut is_complete = false;
        while !(rest.starts_with(END) || is_complete && END.starts_with(rest.trim_end())) {
            let parsed = match rest.starts_with('#') {
                true => instance(rest).map(|(after, one)| (after, Some(one))),
                false => other_statement(rest).map(|(after, _)| (after, None)),
            };
            let (after, one) = parsed.map_err(|error| {
                let line = text[..text.len() - rest.len()].matches('\n').count() + 1;
                let start: String = rest.lines().next().unwrap_or("").chars().take(60).collect();
                match error {
                    _ if !rest.contains(END) => {
                        Error::input(format!("the file is cut short: it ends before {END}"))
                            .help("copy or export it again")
                    }
                    nom::Err::Failure(e) if e.code == ErrorKind::TooLarge => {
                        Error::input(format!("lists nest past the limit of {MAX_DEPTH}"))
                    }
                    _ => Error::input(format!("malformed entity `{start}`")),
                }
                .within(format!("line {line}"))
            })?;
            instances.extend(one);
            is_complete = rest.starts_with("ENDSEC") && !instances.is_empty();
            rest = blank(after);
        }
        instances.sort_by_key(|instance| instance.0);
        if let Some(pair) = instances.windows(2).find(|pair| pair[0].0 == pair[1].0) {
            return Err(Error::input(format!("entity #{} is defined twice", pair[0].0)));
        }
        Ok(Self { instances, budget: Budget::for_text(text), lacks_end: !rest.starts_with(END) })
    }

    pub(super) fn entities(&'a self) -> impl Iterator<Item = Entity<'a>> {
        self.instances.iter().map(|(id, parts)| Entity { file: self, id: *id, parts, depth: 0 })
    }
}

#[derive(Clone, Copy)]
pub(super) struct Entity<'a> {
    file: &'a File<'a>,
    pub(super) id: u64,
    parts: &'a [Part<'a>],
    /// How many references led here.
    depth: usize,
}

impl<'a> Entity<'a> {
    /// Returns the type of a simple entity, and the first type of a complex one.
    pub(super) fn kind(self) -> &'a str {
        self.parts[0].0
    }

    pub(super) fn is(self, kind: &str) -> bool {
        self.parts.iter().any(|part| part.0 == kind)
    }

    pub(super) fn any_kind(self, test: impl Fn(&str) -> bool) -> bool {
        self.parts.iter().any(|part| test(part.0))
    }

    /// Returns an attribute of a simple entity, counted from zero.
    pub(super) fn get(self, index: usize) -> Attribute<'a> {
        Attribute { owner: self, value: self.parts[0].1.get(index).unwrap_or(&Value::Unset) }
    }

    /// Returns an attribute that the type `kind` declares. A simple entity has `inherited` others first.
    pub(super) fn of(self, kind: &str, inherited: usize, index: usize) -> Attribute<'a> {
        if self.parts.len() == 1 {
            return self.get(inherited + index);
        }
        let value =
            self.parts.iter().find(|part| part.0 == kind).and_then(|part| part.1.get(index));
        Attribute { owner: self, value: value.unwrap_or(&Value::Unset) }
    }

    pub(super) fn place(self) -> String {
        format!("#{}", self.id)
    }

    pub(super) fn error(self, message: impl Into<String>) -> Error {
        Error::input(message).within(format!("#{} {}", self.id, self.kind()))
    }

    pub(super) fn unread(self, role: &str) -> Error {
        self.error(format!("this entity cannot be read as {role}"))
    }
}

#[derive(Clone, Copy)]
pub(super) struct Attribute<'a> {
    owner: Entity<'a>,
    value: &'a Value<'a>,
}

impl<'a> Attribute<'a> {
    fn expected(self, what: &str) -> Error {
        self.owner.error(format!("an attribute is missing, or is not {what}"))
    }

    pub(super) fn is_set(self) -> bool {
        !matches!(self.value, Value::Unset)
    }

    pub(super) fn number(self) -> Result<f64> {
        match self.value {
            Value::Number(number) => Ok(*number),
            _ => Err(self.expected("a number")),
        }
    }

    pub(super) fn word(self) -> Option<&'a str> {
        if let Value::Word(word) = self.value { Some(word) } else { None }
    }

    pub(super) fn flag(self) -> Result<bool> {
        match self.word() {
            Some("T") => Ok(true),
            Some("F") => Ok(false),
            _ => Err(self.expected(".T. or .F.")),
        }
    }

    pub(super) fn id(self) -> Option<u64> {
        if let Value::Reference(id) = self.value { Some(*id) } else { None }
    }

    pub(super) fn entity(self) -> Result<Entity<'a>> {
        let (file, depth) = (self.owner.file, self.owner.depth + 1);
        let id = self.id().ok_or_else(|| self.expected("a reference"))?;
        file.budget.spend(1, depth).map_err(|error| error.within(self.owner.place()))?;
        match file.instances.binary_search_by_key(&id, |instance| instance.0) {
            Ok(i) => Ok(Entity { file, id, parts: &file.instances[i].1, depth }),
            Err(_) => Err(self.owner.error(format!("entity #{id} is used but not defined"))),
        }
    }

    /// Reads each item of a list.
    pub(super) fn each<T>(self, mut read: impl FnMut(Self) -> Result<T>) -> Result<Vec<T>> {
        match self.value {
            Value::List(items) => items.iter().map(|value| read(Self { value, ..self })).collect(),
            _ => Err(self.expected("a list")),
        }
    }

    pub(super) fn entities(self) -> Result<Vec<Entity<'a>>> {
        self.each(Self::entity)
    }
}
