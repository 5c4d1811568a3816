//! Starts the `python3` process, exchanges messages with it, and ends it.

use std::io::{self, BufRead, BufReader, Write};
use std::process::{Child, Command, Stdio};
use std::sync::mpsc::{self, Receiver, RecvTimeoutError, Sender};
use std::thread;
use std::time::{Duration, Instant};

/// The host's modules, each after those that it imports.
const MODULES: [(&str, &str); 10] = [
    ("process", include_str!("host/process.py")),
    ("channel", include_str!("host/channel.py")),
    ("markup", include_str!("host/markup.py")),
    ("jinja", include_str!("host/jinja.py")),
    ("values", include_str!("host/values.py")),
    ("environment", include_str!("host/environment.py")),
    ("context", include_str!("host/context.py")),
    ("eyeo", include_str!("host/eyeo.py")),
    ("plugins", include_str!("host/plugins.py")),
    ("server", include_str!("host/server.py")),
];
/// What comes before this line was printed by Python's own start-up.
const GREETING: &[u8] = b"cms plugin host";
const START_LIMIT: Duration = Duration::from_secs(30);

/// Names a call in progress. The host keeps a stack for each.
#[derive(Clone, Copy)]
pub struct Lane(usize);

impl Lane {
    /// The line `[lane, message]`.
    fn envelope(self, message: &[u8]) -> Vec<u8> {
        let opening = format!("[{},", self.0);
        [opening.as_bytes(), message, b"]\n"].concat()
    }
}

/// The child, through all of its life. Errors are reasons to show to the user.
pub struct Host {
    command: &'static [&'static str],
    process: Option<Result<Process, String>>,
    busy_lanes: Vec<bool>,
}

impl Host {
    pub fn new(command: &'static [&'static str]) -> Host {
        Host { command, process: None, busy_lanes: Vec::new() }
    }

    /// Takes the lowest free lane, so that calls run on Python's main thread whenever it is free.
    pub fn take_lane(&mut self) -> Lane {
        let lane = self.busy_lanes.iter().position(|busy| !busy).unwrap_or_else(|| {
            self.busy_lanes.push(false);
            self.busy_lanes.len() - 1
        });
        self.busy_lanes[lane] = true;
        Lane(lane)
    }

    pub fn free_lane(&mut self, lane: Lane) {
        self.busy_lanes[lane.0] = false;
    }

    /// Sends a message for the plugin `display` and returns the reply, adding the wait to `spent`.
    pub fn exchange(
        &mut self,
        lane: Lane,
        message: &[u8],
        display: &str,
        spent: &mut Duration,
        limit: Duration,
    ) -> Result<Vec<u8>, String> {
        let slot = self.process.get_or_insert_with(|| Process::start(self.command));
        let process = slot.as_mut().map_err(|reason| reason.clone())?;
        let line = lane.envelope(message);

        let started = Instant::now();
        let reply = process.exchange(line, limit.saturating_sub(*spent));
        *spent += started.elapsed();

        let reason = match reply {
            Ok(reply) if *spent <= limit => return Ok(reply),
            Err(RecvTimeoutError::Disconnected) => {
                format!("Python ended while running {display} ({})", process.end())
            }
            _ => format!(
                "Python was stopped because {display} did not finish within {limit:?} (`plugins.time_limit`)"
            ),
        };
        *slot = Err(reason.clone());
        Err(reason)
    }
}

/// Threads do the reading and writing, because a pipe has no time limit of its own.
struct Process {
    child: Child,
    input: Sender<Vec<u8>>,
    output: Receiver<Vec<u8>>,
}

impl Process {
    fn start(command: &[&str]) -> Result<Process, String> {
        let program = command[0];
        let mut process = Process::spawn(command).map_err(|error| match error.kind() {
            io::ErrorKind::NotFound => {
                format!("this site has Python plugins, but `{program}` is not on the PATH: install Python 3.8 or later")
            }
            _ => format!("cannot start `{program}` for this site's plugins: {error}"),
        })?;

        let sources = format!("{}\n", serde_json::json!(MODULES));
        match process.exchange(sources.into_bytes(), START_LIMIT) {
            Ok(_) => Ok(process),
            Err(_) => Err(format!(
                "`{program}` did not start ({}): plugins need Python 3.8 or later",
                process.end()
            )),
        }
    }

    fn spawn(words: &[&str]) -> io::Result<Process> {
        let mut command = Command::new(words[0]);
        // -B writes no __pycache__, and -u loses nothing that a plugin printed.
        command.args(&words[1..]).args(["-B", "-u", "-c", include_str!("host/start.py")]);
        // The host's watchdog ends its whole group, so that what plugins start ends too.
        #[cfg(unix)]
        std::os::unix::process::CommandExt::process_group(&mut command, 0);

        let (stdin_reader, mut stdin) = io::pipe()?;
        let (stdout, stdout_writer) = io::pipe()?;
        let child =
            command.stdin(stdin_reader).stdout(stdout_writer).stderr(Stdio::inherit()).spawn()?;

        let (input, to_write) = mpsc::channel::<Vec<u8>>();
        let (read, output) = mpsc::channel();
        let process = Process { child, input, output };
        thread::Builder::new()
            .spawn(move || to_write.iter().try_for_each(|line| stdin.write_all(&line)))?;

        thread::Builder::new().spawn(move || {
            let lines = BufReader::new(stdout).split(b'\n').map_while(Result::ok);
            lines.skip_while(|line| line != GREETING).skip(1).try_for_each(|line| read.send(line))
        })?;
        Ok(process)
    }

    fn exchange(&self, line: Vec<u8>, limit: Duration) -> Result<Vec<u8>, RecvTimeoutError> {
        self.input.send(line).map_err(|_| RecvTimeoutError::Disconnected)?;
        self.output.recv_timeout(limit)
    }

    /// Ends the child if it still runs, and says how it ended.
    fn end(&mut self) -> String {
        // Killing fails only when it has ended already.
        let _ = self.child.kill();
        self.child.wait().map_or_else(|error| error.to_string(), |status| status.to_string())
    }
}

impl Drop for Process {
    fn drop(&mut self) {
        self.end();
    }
}
