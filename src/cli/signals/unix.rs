//! Stops that are asked for, and mapped files that change under the command.

use std::{
    ffi::{c_int, c_void},
    mem, panic, ptr,
    sync::atomic::{AtomicU32, Ordering},
};

use libc::{
    SIG_DFL, SIG_IGN, SIGABRT, SIGBUS, SIGHUP, SIGINT, SIGSEGV, SIGTERM, SIGUSR1, SIGUSR2, SIGXCPU,
    SIGXFSZ,
};

use crate::{
    cli::{
        exit::{EXIT_FAILED, EXIT_STOPPED, exit_saying, remove_partial_files},
        shortage,
    },
    run::checkpoint::{self, Phase},
    spill::Limit,
    store::mapped,
};

/// Those with which users and schedulers ask for a stop, or warn of one.
const STOP_SIGNALS: [c_int; 6] = [SIGINT, SIGTERM, SIGHUP, SIGUSR1, SIGUSR2, SIGXCPU];

/// A bit for each signal that the process was started to ignore.
static IGNORED: AtomicU32 = AtomicU32::new(0);

pub fn install() {
    for signal in STOP_SIGNALS {
        if is_ignored(signal) {
            // A shell's background job ignores SIGINT, and can still be asked for a checkpoint.
            // The rest, such as the SIGHUP of nohup, stay ignored.
            if ![SIGINT, SIGTERM].contains(&signal) {
                continue;
            }
            IGNORED.fetch_or(1 << signal, Ordering::Relaxed);
        }
        set_action(signal, on_stop as *const () as usize);
    }
    set_action(SIGBUS, on_bus_error as *const () as usize);
    // A write past `ulimit -f` then fails like any other.
    set_action(SIGXFSZ, SIG_IGN);
    // Bytes that were verified can be overwritten later, and then index anywhere.
    let report_panic = panic::take_hook();
    panic::set_hook(Box::new(move |panic| {
        if shortage::is_at_limit() {
            shortage::exit_out_of_memory();
        }
        match mapped::check_watched() {
            Ok(()) => report_panic(panic),
            Err(changed) => exit_saying(changed, EXIT_FAILED),
        }
    }));
    // A stack that cannot grow, and the C library, have no other way to say that they lack memory.
    if Limit::of_process().is_some() {
        [SIGABRT, SIGSEGV]
            .into_iter()
            .for_each(|it| set_action(it, on_crash as *const () as usize));
    }
}

fn is_ignored(signal: c_int) -> bool {
    // SAFETY: zeros are a valid action, and the call only fills it in.
    unsafe {
        let mut action: libc::sigaction = mem::zeroed();
        libc::sigaction(signal, ptr::null(), &mut action) == 0 && action.sa_sigaction == SIG_IGN
    }
}

fn set_action(signal: c_int, handler: libc::sighandler_t) {
    let on_own_stack = if signal == SIGSEGV { libc::SA_ONSTACK } else { 0 };
    // SAFETY: the handlers take the arguments of SA_SIGINFO, allocate nothing, and wait for no
    // lock that their own thread can hold.
    unsafe {
        let mut action: libc::sigaction = mem::zeroed();
        action.sa_sigaction = handler;
        action.sa_flags = libc::SA_SIGINFO | libc::SA_RESTART | on_own_stack;
        libc::sigfillset(&mut action.sa_mask);
        libc::sigaction(signal, &action, ptr::null_mut());
    }
}

extern "C" fn on_stop(signal: c_int, _: *mut libc::siginfo_t, _: *mut c_void) {
    let phase = checkpoint::phase();
    // A second Ctrl-C stops at once. Schedulers repeat their signals, so those wait for the save.
    if phase == Phase::Training && (!checkpoint::request_stop() || signal != SIGINT) {
        return;
    }
    if phase != Phase::Training && IGNORED.load(Ordering::Relaxed) & 1 << signal != 0 {
        return;
    }
    if phase == Phase::Saved {
        exit_saying(
            "stopped by a signal; the same command resumes from the checkpoint",
            EXIT_STOPPED,
        );
    }
    remove_partial_files();
    die_of(signal);
}

/// A mapped file has lost the page that was being read.
extern "C" fn on_bus_error(signal: c_int, details: *mut libc::siginfo_t, _: *mut c_void) {
    // SAFETY: the system passes valid details.
    let address = unsafe { (*details).si_addr() }.addr();
    mapped::blame(address, |message| exit_saying(message, EXIT_FAILED));
    remove_partial_files();
    die_of(signal);
}

extern "C" fn on_crash(signal: c_int, _: *mut libc::siginfo_t, _: *mut c_void) {
    if shortage::is_at_limit() {
        shortage::exit_out_of_memory();
    }
    die_of(signal);
}

/// Ends the process as `signal` would have, which tells a shell to stop its script too.
fn die_of(signal: c_int) -> ! {
    set_action(signal, SIG_DFL);
    // SAFETY: the set is initialised before it is read.
    unsafe {
        let mut only = mem::zeroed();
        libc::sigemptyset(&mut only);
        libc::sigaddset(&mut only, signal);
        libc::pthread_sigmask(libc::SIG_UNBLOCK, &only, ptr::null_mut());
        libc::raise(signal);
        // The first process of a container survives that.
        libc::_exit(128 + signal)
    }
}
