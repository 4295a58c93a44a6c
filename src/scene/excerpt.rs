//! Users' text in messages.

/// A user's text, short and tame enough to quote in a message.
pub fn excerpt(text: &str) -> String {
    shorten(text, 80)
}

pub fn shorten(text: &str, most: usize) -> String {
    let tame = text.chars().take(most).map(|c| if c.is_control() { ' ' } else { c });
    tame.chain(text.chars().nth(most).map(|_| '…')).collect()
}
