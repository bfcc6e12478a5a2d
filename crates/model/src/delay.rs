//! Register writes on their way from the bus to the logic that they steer.

/// Holds each effect until its time has come. The owner chooses the unit of time.
#[derive(Clone, Debug)]
pub struct DelayLine<T> {
    now: u64,
    /// Latest first, so that the next effect is popped from the end.
    waiting: Vec<(u64, T)>,
}

impl<T> Default for DelayLine<T> {
    fn default() -> Self {
        Self { now: 0, waiting: Vec::new() }
    }
}

/// Two are equal if the same effects will fall due after the same times.
impl<T: PartialEq> PartialEq for DelayLine<T> {
    fn eq(&self, other: &Self) -> bool {
        self.ahead().eq(other.ahead())
    }
}

impl<T: Eq> Eq for DelayLine<T> {}

impl<T> DelayLine<T> {
    fn ahead(&self) -> impl Iterator<Item = (u64, &T)> {
        self.waiting.iter().map(|(due, effect)| (due.wrapping_sub(self.now), effect))
    }

    pub fn is_empty(&self) -> bool {
        self.waiting.is_empty()
    }

    /// Effects that fall due together come out in the order they went in.
    #[inline]
    pub fn after(&mut self, delay: u16, effect: T) {
        let due = self.now + u64::from(delay);
        self.waiting.push((due, effect));
        let mut at = self.waiting.len() - 1;
        while at > 0 && self.waiting[at - 1].0 <= due {
            self.waiting.swap(at - 1, at);
            at -= 1;
        }
    }

    #[inline]
    pub fn take_due(&mut self) -> Option<T> {
        let now = self.now;
        self.waiting.pop_if(|(due, _)| *due <= now).map(|(_, effect)| effect)
    }

    /// How long until the next effect is due, up to `limit`.
    #[inline]
    pub fn calm(&self, limit: u16) -> u16 {
        self.waiting.last().map_or(limit, |(due, _)| (due - self.now).min(limit.into()) as u16)
    }

    #[inline]
    pub fn advance(&mut self, time: u16) {
        self.now += u64::from(time);
    }

    pub fn any(&self, wanted: impl Fn(&T) -> bool) -> bool {
        self.waiting.iter().any(|(_, effect)| wanted(effect))
    }

    pub fn cancel(&mut self, lost: impl Fn(&T) -> bool) {
        self.waiting.retain(|(_, effect)| !lost(effect));
    }
}
