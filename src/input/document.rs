//! JSON and TOML as one tree whose nodes know their line. Keys and choices ignore letter case.

use super::limits;
use hdl::error::{Error, Result, excerpt, suggestion};
use serde::de::{Deserialize, Deserializer, MapAccess, SeqAccess, Visitor};
use serde_json::value::RawValue;
use std::fmt::{self, Display};
use toml::de::{DeTable, DeValue};

enum Value {
    Null,
    Bool(bool),
    Integer(i64),
    Text(String),
    List(Vec<Item>),
    Table(Vec<(String, Item)>),
    /// A kind that no format here uses, such as a fraction or a date.
    Other,
}

struct Item {
    line: u32,
    value: Value,
}

pub struct Document {
    file: String,
    root: Item,
}

/// Turns byte offsets into line numbers, and counts the values made.
struct Builder<'a> {
    text: &'a str,
    line_starts: Vec<u32>,
    values: usize,
}

/// The members of a JSON array (without names) or object, unparsed. Duplicate keys are kept.
struct Members<'a>(Vec<(String, &'a RawValue)>);

impl<'de> Deserialize<'de> for Members<'de> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_any(Members(Vec::new()))
    }
}

impl<'de> Visitor<'de> for Members<'de> {
    type Value = Self;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("an array or an object")
    }

    fn visit_seq<A: SeqAccess<'de>>(mut self, mut seq: A) -> Result<Self, A::Error> {
        while let Some(value) = seq.next_element()? {
            self.add(String::new(), value)?;
        }
        Ok(self)
    }

    fn visit_map<A: MapAccess<'de>>(mut self, mut map: A) -> Result<Self, A::Error> {
        while let Some((key, value)) = map.next_entry()? {
            self.add(key, value)?;
        }
        Ok(self)
    }
}

impl<'a> Members<'a> {
    fn add<E: serde::de::Error>(&mut self, key: String, value: &'a RawValue) -> Result<(), E> {
        self.0.push((key, value));
        if self.0.len() > limits::DOCUMENT_VALUES { Err(E::custom(too_many())) } else { Ok(()) }
    }
}

fn too_many() -> String {
    format!("more than the limit of {} values", limits::DOCUMENT_VALUES)
}

impl<'a> Builder<'a> {
    fn new(text: &'a str) -> Self {
        Self { text, line_starts: text.match_indices('\n').map(|(at, _)| at as u32 + 1).collect(), values: 0 }
    }

    fn line(&self, offset: usize) -> u32 {
        self.line_starts.partition_point(|&start| start as usize <= offset) as u32 + 1
    }

    fn json(&mut self, raw: &RawValue, depth: usize) -> Result<Item, (u32, String)> {
        let source = raw.get();
        let line = self.line(source.as_ptr().addr() - self.text.as_ptr().addr());
        let fail = |cause: serde_json::Error| (line, cause_of(&cause));
        self.values += 1;
        if self.values > limits::DOCUMENT_VALUES {
            return Err((line, too_many()));
        }
        let value = match source.as_bytes()[0] {
            b'[' | b'{' if depth == 8 => return Err((line, "values are nested too deeply".into())),
            bracket @ (b'[' | b'{') => {
                let members = serde_json::from_str::<Members>(source).map_err(fail)?.0.into_iter();
                let items = members.map(|(key, raw)| Ok((key, self.json(raw, depth + 1)?)));
                match bracket {
                    b'{' => Value::Table(items.collect::<Result<_, _>>()?),
                    _ => Value::List(items.map(|item| item.map(|(_, item)| item)).collect::<Result<_, _>>()?),
                }
            }
            b'"' => Value::Text(serde_json::from_str(source).map_err(fail)?),
            b'n' => Value::Null,
            b't' | b'f' => Value::Bool(source == "true"),
            _ => source.parse().map_or(Value::Other, Value::Integer),
        };
        Ok(Item { line, value })
    }

    fn toml(&self, value: &DeValue, offset: usize) -> Item {
        let value = match value {
            DeValue::String(text) => Value::Text(text.to_string()),
            DeValue::Integer(n) => i64::from_str_radix(n.as_str(), n.radix()).map_or(Value::Other, Value::Integer),
            DeValue::Boolean(on) => Value::Bool(*on),
            DeValue::Array(items) => {
                Value::List(items.iter().map(|item| self.toml(item.get_ref(), item.span().start)).collect())
            }
            DeValue::Table(table) => Value::Table(
                table
                    .iter()
                    .map(|(key, item)| (key.get_ref().to_string(), self.toml(item.get_ref(), key.span().start)))
                    .collect(),
            ),
            _ => Value::Other,
        };
        Item { line: self.line(offset), value }
    }
}

/// serde_json's message without the place that it appends.
fn cause_of(error: &serde_json::Error) -> String {
    let message = error.to_string();
    message.rsplit_once(" at line ").map_or(message.as_str(), |(cause, _)| cause).into()
}

/// What other languages allow and JSON does not, if that is where the error is.
fn habit_at(text: &str, error: &serde_json::Error) -> Option<&'static str> {
    let line_start: usize = text.split_inclusive('\n').take(error.line().checked_sub(1)?).map(str::len).sum();
    let (before, after) = text.split_at_checked(line_start + error.column().checked_sub(1)?)?;
    match after.chars().next()? {
        '}' | ']' if before.trim_end().ends_with(',') => Some("the comma before this bracket must go"),
        '/' | '#' => Some("it has no comments; use `description`, or `;` inside a listing"),
        '$' => Some("a `$` number needs quotes"),
        _ => None,
    }
}

impl Document {
    pub fn json(file: &str, text: &str) -> Result<Self> {
        // A tab typed inside a string is not JSON, but it means what a space means.
        let text = text.replace('\t', " ");
        let raw: &RawValue = serde_json::from_str(&text).map_err(|e| {
            let cause = habit_at(&text, &e).map_or_else(|| cause_of(&e), String::from);
            Error::input(format!("{file}:{}:{}: not valid JSON: {cause}", e.line(), e.column()))
        })?;
        let root = Builder::new(&text)
            .json(raw, 0)
            .map_err(|(line, cause)| Error::input(format!("{file}:{line}: {cause}")))?;
        Ok(Self { file: file.into(), root })
    }

    pub fn toml(file: &str, text: &str) -> Result<Self> {
        let builder = Builder::new(text);
        let table = DeTable::parse(text).map_err(|e| {
            Error::input(format!(
                "{file}:{}: not valid TOML: {}",
                builder.line(e.span().map_or(0, |span| span.start)),
                e.message()
            ))
        })?;
        Ok(Self { file: file.into(), root: builder.toml(&DeValue::Table(table.into_inner()), 0) })
    }

    pub fn root(&self) -> Node<'_> {
        Node { file: &self.file, key: "the file", item: &self.root }
    }
}

/// One value, with the key that it stands under.
#[derive(Clone, Copy)]
pub struct Node<'a> {
    file: &'a str,
    key: &'a str,
    item: &'a Item,
}

/// An object whose keys have been checked.
pub struct Table<'a> {
    node: Node<'a>,
    members: Vec<Node<'a>>,
}

impl<'a> Node<'a> {
    pub fn file(self) -> &'a str {
        self.file
    }

    pub fn key(self) -> &'a str {
        self.key
    }

    pub fn line(self) -> u32 {
        self.item.line
    }

    pub fn error(self, cause: impl Display) -> Error {
        Error::input(format!("{}:{}: {cause}", self.file, self.item.line))
    }

    fn must_be(self, kind: &str) -> Error {
        self.error(format!("`{}` must be {kind}", excerpt(self.key)))
    }

    pub fn as_text(self) -> Option<&'a str> {
        if let Value::Text(text) = &self.item.value { Some(text) } else { None }
    }

    pub fn text(self) -> Result<&'a str> {
        self.as_text().ok_or_else(|| self.must_be("a string"))
    }

    pub fn boolean(self) -> Result<bool> {
        if let Value::Bool(on) = self.item.value { Ok(on) } else { Err(self.must_be("true or false")) }
    }

    /// A number, or a switch as 0 or 1.
    pub fn as_integer(self) -> Option<i64> {
        match self.item.value {
            Value::Integer(n) => Some(n),
            Value::Bool(on) => Some(on.into()),
            _ => None,
        }
    }

    pub fn integer(self) -> Result<i64> {
        let typed = || self.as_text()?.trim().parse().ok();
        self.as_integer().or_else(typed).ok_or_else(|| self.must_be("a whole number"))
    }

    pub fn list(self) -> Result<Vec<Self>> {
        match &self.item.value {
            Value::List(items) => Ok(items.iter().map(|item| Self { item, ..self }).collect()),
            _ => Err(self.must_be("a list")),
        }
    }

    /// A list, where a lone string counts as a list of one.
    pub fn strings(self) -> Result<Vec<Self>> {
        if self.as_text().is_some() { Ok(vec![self]) } else { self.list() }
    }

    /// The members of an object with free keys.
    pub fn members(self) -> Result<Vec<Self>> {
        match &self.item.value {
            Value::Table(members) => {
                Ok(members.iter().map(|(key, item)| Self { file: self.file, key, item }).collect())
            }
            _ => Err(self.must_be("a table of keys and values")),
        }
    }

    /// An object whose keys must be among `known`, each at most once.
    pub fn table(self, known: &[&str]) -> Result<Table<'a>> {
        let members = self.members()?;
        for (index, member) in members.iter().enumerate() {
            if !known.iter().any(|key| same_word(key, member.key)) {
                let hint = Some(suggestion(member.key, known.iter().copied())).filter(|hint| !hint.is_empty());
                let hint = hint.unwrap_or_else(|| format!("; the keys here are {}", known.join(", ")));
                return Err(member.error(format!("unknown key `{}`{hint}", excerpt(member.key))));
            }
            if members[..index].iter().any(|earlier| same_word(earlier.key, member.key)) {
                return Err(member.error(format!("`{}` is given twice", member.key)));
            }
        }
        Ok(Table { node: self, members })
    }

    /// The value whose name this string is.
    pub fn choice<T: Copy>(self, options: &[(&str, T)]) -> Result<T> {
        let word = self.text()?;
        options.iter().find(|(name, _)| same_word(name, word)).map(|&(_, value)| value).ok_or_else(|| {
            let names: Vec<&str> = options.iter().map(|&(name, _)| name).collect();
            let among = if names.len() <= 8 { format!(" (one of {})", names.join(", ")) } else { String::new() };
            self.error(format!(
                "unknown value `{}` for `{}`{among}{}",
                excerpt(word),
                self.key,
                suggestion(word, names)
            ))
        })
    }

    /// Checks `format` before any other key, since a later format may have keys that this one lacks.
    pub fn check_format(self, what: &str, newest: i64) -> Result<()> {
        let Some(format) = self.members()?.into_iter().find(|member| same_word("format", member.key)) else {
            return Ok(());
        };
        match format.integer()? {
            n if (1..=newest).contains(&n) => Ok(()),
            n => Err(format.error(format!(
                "this {what} has format {n}, and this beamlock reads format {newest}; a newer beamlock may read it"
            ))),
        }
    }
}

fn same_word(known: &str, typed: &str) -> bool {
    known.eq_ignore_ascii_case(typed.trim())
}

impl<'a> Table<'a> {
    /// `null` counts as left out.
    pub fn get(&self, key: &str) -> Option<Node<'a>> {
        self.members
            .iter()
            .copied()
            .find(|member| same_word(key, member.key) && !matches!(member.item.value, Value::Null))
    }

    pub fn need(&self, key: &str) -> Result<Node<'a>> {
        self.get(key).ok_or_else(|| self.node.error(format!("`{key}` is missing")))
    }

    /// Reads `key` with `read`, if it is there.
    pub fn read<T>(&self, key: &str, read: impl FnOnce(Node<'a>) -> Result<T>) -> Result<Option<T>> {
        self.get(key).map(read).transpose()
    }

    /// The items under `key`; none if it is left out.
    pub fn list(&self, key: &str) -> Result<Vec<Node<'a>>> {
        Ok(self.read(key, Node::strings)?.unwrap_or_default())
    }
}
