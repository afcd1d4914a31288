//! Signals that the process was told to ignore, as `nohup` does with a hang-up.

/// The signals that end a command, and that are ignored.
pub struct Ignored(#[cfg(unix)] Vec<libc::c_int>);

#[cfg(unix)]
#[allow(unsafe_code)]
impl Ignored {
    pub fn now() -> Self {
        // SAFETY: all zeros is a valid `sigaction`, and a call without a new action only writes the old one.
        let is_ignored = |&signal: &libc::c_int| unsafe {
            let mut action: libc::sigaction = std::mem::zeroed();
            libc::sigaction(signal, std::ptr::null(), &raw mut action) == 0
                && action.sa_sigaction == libc::SIG_IGN
        };
        Self([libc::SIGHUP, libc::SIGINT, libc::SIGTERM].into_iter().filter(is_ignored).collect())
    }

    /// Ignores them again, after a handler has been set for all.
    pub fn restore(self) {
        for signal in self.0 {
            // SAFETY: ignoring a signal runs no code.
            unsafe { libc::signal(signal, libc::SIG_IGN) };
        }
    }
}

#[cfg(not(unix))]
impl Ignored {
    pub fn now() -> Self {
        Self()
    }

    pub fn restore(self) {}
}
