//! From text to instructions, by precedence climbing.

use std::f64::consts::{PI, TAU};

use super::operation::{FUNCTIONS, Instruction, Operation};

const MOST_CHARACTERS: usize = 2000;
const DEEPEST_NESTING: usize = 64;
/// Between that of a product and that of a power, so that `-x^2` is `-(x^2)`.
const SIGN_PRECEDENCE: u8 = 4;

#[derive(Debug)]
pub struct Mistake {
    /// In characters, from 1.
    pub column: usize,
    pub cause: String,
}

struct Parser<'a, V> {
    text: Vec<char>,
    at: usize,
    nesting: usize,
    variables: &'a [(&'a str, V)],
    steps: Vec<Instruction<V>>,
}

pub fn steps<V: Copy>(text: &str, variables: &[(&str, V)]) -> Result<Vec<Instruction<V>>, Mistake> {
    let text: Vec<char> = text.chars().take(MOST_CHARACTERS + 1).map(|c| c.to_ascii_lowercase()).collect();
    if text.len() > MOST_CHARACTERS {
        return Err(mistake(
            MOST_CHARACTERS,
            format!("an expression has at most {MOST_CHARACTERS} characters"),
        ));
    }
    let mut parser = Parser { text, at: 0, nesting: 0, variables, steps: Vec::new() };
    parser.sum(0)?;
    match parser.peek() {
        None => Ok(parser.steps),
        Some(',') => Err(mistake(parser.at, "write a point in a number, not a comma")),
        Some(')') => Err(mistake(parser.at, "this `)` closes nothing")),
        Some(_) => Err(mistake(parser.at, "an operator such as `*` is missing here")),
    }
}

fn mistake(at: usize, cause: impl Into<String>) -> Mistake {
    Mistake { column: at + 1, cause: cause.into() }
}

impl<V: Copy> Parser<'_, V> {
    fn peek(&mut self) -> Option<char> {
        self.take_while(char::is_whitespace);
        self.text.get(self.at).copied()
    }

    fn take_while(&mut self, belongs: impl Fn(char) -> bool) -> String {
        let word: String = self.text[self.at..].iter().take_while(|&&c| belongs(c)).collect();
        self.at += word.chars().count();
        word
    }

    fn accept(&mut self, wanted: char) -> bool {
        let is_there = self.peek() == Some(wanted);
        self.at += usize::from(is_there);
        is_there
    }

    fn expect(&mut self, wanted: char) -> Result<(), Mistake> {
        if self.accept(wanted) {
            Ok(())
        } else {
            Err(mistake(self.at, format!("a `{wanted}` is missing here")))
        }
    }

    /// Values joined by operators of at least this precedence.
    fn sum(&mut self, least: u8) -> Result<(), Mistake> {
        self.nesting += 1;
        if self.nesting > DEEPEST_NESTING {
            return Err(mistake(self.at, format!("an expression is nested at most {DEEPEST_NESTING} deep")));
        }
        self.value()?;
        while let Some((operation, precedence)) = self.peek().and_then(operator).filter(|it| it.1 >= least) {
            self.at += 1;
            self.sum(if operation == Operation::Power { SIGN_PRECEDENCE } else { precedence + 1 })?;
            self.steps.push(Instruction::Apply(operation));
        }
        self.nesting -= 1;
        Ok(())
    }

    fn value(&mut self) -> Result<(), Mistake> {
        let first = self.peek();
        let start = self.at;
        let step = match first {
            Some('(') if self.accept('(') => return self.sum(0).and_then(|()| self.expect(')')),
            Some('+') if self.accept('+') => return self.sum(SIGN_PRECEDENCE),
            Some(minus @ ('-' | '−')) if self.accept(minus) => {
                self.sum(SIGN_PRECEDENCE).map(|()| Instruction::Apply(Operation::Negate))?
            }
            Some('0'..='9' | '.') => {
                let mut number = self.take_while(|c| c.is_ascii_digit() || c == '.');
                if self.text.get(self.at) == Some(&'e') {
                    number +=
                        &(self.take_while(|c| "e+-".contains(c)) + &self.take_while(|c| c.is_ascii_digit()));
                }
                Instruction::Number(
                    number.parse().map_err(|_| mistake(start, format!("`{number}` is not a number")))?,
                )
            }
            Some(letter) if letter.is_alphabetic() => self.name()?,
            _ => return Err(mistake(start, "a value is missing here")),
        };
        self.steps.push(step);
        Ok(())
    }

    fn name(&mut self) -> Result<Instruction<V>, Mistake> {
        let start = self.at;
        let name = self.take_while(|c| c.is_alphanumeric() || c == '_');
        if let Some(&(_, variable)) = self.variables.iter().find(|known| known.0 == name) {
            return Ok(Instruction::Variable(variable));
        }
        if let Some(&(_, number)) = [("pi", PI), ("tau", TAU)].iter().find(|known| known.0 == name) {
            return Ok(Instruction::Number(number));
        }
        let Some(&(_, function)) = FUNCTIONS.iter().find(|known| known.0 == name) else {
            return Err(mistake(start, self.unknown(&name)));
        };
        self.expect('(')?;
        let mut given = 0;
        while given == 0 || self.accept(',') {
            self.sum(0)?;
            given += 1;
        }
        self.expect(')')?;
        match function.arity() {
            wanted if wanted == given => Ok(Instruction::Apply(function)),
            1 => Err(mistake(start, format!("`{name}` takes 1 value, not {given}"))),
            wanted => Err(mistake(start, format!("`{name}` takes {wanted} values, not {given}"))),
        }
    }

    fn unknown(&self, name: &str) -> String {
        let variables: Vec<&str> = self.variables.iter().map(|known| known.0).collect();
        let mut known = variables.iter().copied().chain(FUNCTIONS.map(|known| known.0));
        let near = known.find(|word| strsim::damerau_levenshtein(name, word) <= name.len().div_ceil(5));
        let guess = near.map(|word| format!("; did you mean `{word}`?")).unwrap_or_default();
        format!("`{name:.40}` is unknown{guess} (the variables here: {})", variables.join(", "))
    }
}

fn operator(sign: char) -> Option<(Operation, u8)> {
    Some(match sign {
        '<' => (Operation::Less, 1),
        '>' => (Operation::Greater, 1),
        '+' => (Operation::Add, 2),
        '-' | '−' => (Operation::Subtract, 2),
        '*' | '×' | '·' => (Operation::Multiply, 3),
        '/' => (Operation::Divide, 3),
        '%' => (Operation::Modulo, 3),
        '^' => (Operation::Power, SIGN_PRECEDENCE + 1),
        _ => return None,
    })
}
