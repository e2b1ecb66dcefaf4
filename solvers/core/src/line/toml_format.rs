//! linelab's own format for line instances.

use std::fmt;

use indexmap::IndexMap;
use serde::de;
use serde::de::value::SeqAccessDeserializer;
use serde::{Deserialize, Deserializer};

use super::draft::{Draft, GivenTime};
use super::instance::LineInstance;
use super::names::{Fault, Mention, mentions, pairs};
use super::parameters;
use super::station_thetas::station_thetas;
use crate::input::{Name, Source, Spanned};
use crate::{InputError, Number, Params};

type Names = Vec<Spanned<Name>>;
type Times = IndexMap<Spanned<String>, Number>;

/// The keys of a file, besides its parameters.
#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
struct File {
    operations: Times,
    upper_times: Times,
    precedence: Vec<Spanned<Names>>,
    station_inclusions: Vec<Names>,
    station_exclusions: Vec<Names>,
    block_exclusions: Vec<Names>,
    uncertain: Names,
    removed: Names,
    existing_line: Vec<Vec<Spanned<Block>>>,
}

/// A list of operations, or a lone operation where the existing line has no blocks.
struct Block(Vec<Name>);

pub(super) fn parse(source: &Source) -> Result<(LineInstance, Params), InputError> {
    let (file, params): (File, _) = source.toml_with_parameters(parameters::ALL)?;
    if let Err(error) = station_thetas(&params) {
        return Err(source.error_at_key(error.parameter(), error));
    }
    let instance = file
        .into_draft()
        .and_then(Draft::finish)
        .map_err(|(offset, cause)| source.error(source.line_at(offset), cause))?;
    Ok((instance, params))
}

impl File {
    /// The places in the draft are byte offsets.
    fn into_draft(self) -> Result<Draft, Fault> {
        Ok(Draft {
            times: given_times(self.operations),
            upper_times: given_times(self.upper_times),
            precedence: pairs(self.precedence)?,
            station_inclusions: sets(self.station_inclusions),
            station_exclusions: sets(self.station_exclusions),
            block_exclusions: sets(self.block_exclusions),
            uncertain: mentions(self.uncertain),
            removed: mentions(self.removed),
            existing_line: self.existing_line.into_iter().map(station).collect(),
        })
    }
}

fn given_times(times: Times) -> Vec<GivenTime> {
    let mut given = Vec::new();
    for (name, time) in times {
        let operation = (name.span().start, name.into_inner());
        given.push(GivenTime { operation, time });
    }
    given
}

fn sets(lists: Vec<Names>) -> Vec<Vec<Mention>> {
    lists.into_iter().map(mentions).collect()
}

/// Each name has the place of its block.
fn station(blocks: Vec<Spanned<Block>>) -> Vec<Vec<Mention>> {
    let mut station = Vec::new();
    for block in blocks {
        let place = block.span().start;
        let Block(names) = block.into_inner();
        station.push(names.into_iter().map(|Name(name)| (place, name)).collect());
    }
    station
}

impl<'de> Deserialize<'de> for Block {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_any(BlockVisitor)
    }
}

struct BlockVisitor;

impl<'de> de::Visitor<'de> for BlockVisitor {
    type Value = Block;

    fn expecting(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.write_str("an operation or a list of operations")
    }

    fn visit_i64<E>(self, integer: i64) -> Result<Block, E> {
        Ok(Block(vec![Name(integer.to_string())]))
    }

    fn visit_str<E>(self, text: &str) -> Result<Block, E> {
        Ok(Block(vec![Name(text.into())]))
    }

    fn visit_seq<A: de::SeqAccess<'de>>(self, list: A) -> Result<Block, A::Error> {
        let names = Vec::deserialize(SeqAccessDeserializer::new(list))?;
        if names.is_empty() {
            return Err(de::Error::custom("a block of the existing line is empty"));
        }
        Ok(Block(names))
    }
}
