//! MP4 and WebM, by an installed `ffmpeg` that is fed through a pipe.

use super::Draft;
use super::movie::{FrameWriter, Movie, MovieFormat};
use crate::error::{Error, Result};
use crate::plan::Size;
use std::ffi::OsString;
use std::fs::File;
use std::io::{self, ErrorKind, Read, Seek, Write};
use std::process::{Child, Command, Stdio};

/// Pixels are sRGB, which has BT.709's primaries and a curve of its own. Without the matrix, ffmpeg
/// would use the one for old television, and players would show other colours.
const CONVERSION: &str = "scale=out_color_matrix=bt709:out_range=tv:flags=area+accurate_rnd";
const TAGS: &str =
    "setparams=range=tv:colorspace=bt709:color_primaries=bt709:color_trc=iec61966-2-1";
const COMMON: &str =
    "-color_range tv -colorspace bt709 -color_primaries bt709 -color_trc iec61966-2-1 -y";
const MP4: &str = "-c:v libx264 -preset faster -crf 17 -movflags +faststart -f mp4";
const WEBM: &str = "-c:v libvpx-vp9 -crf 24 -b:v 0 -cpu-used 4 -row-mt 1 -f webm";
/// An error quotes at most this much of what ffmpeg said.
const QUOTED_BYTES: u64 = 2000;

pub struct VideoWriter<'a> {
    draft: &'a Draft,
    movie: &'a Movie,
    ffmpeg: Child,
    /// ffmpeg's stderr. It is a file, since a pipe that nobody reads would fill and block ffmpeg.
    log: File,
}

fn ffmpeg() -> Command {
    let mut command = Command::new("ffmpeg");
    command.args(["-hide_banner", "-loglevel", "error", "-xerror"]);
    // ffmpeg would end at a terminal's Ctrl-C even where this program is to ignore it.
    #[cfg(unix)]
    std::os::unix::process::CommandExt::process_group(&mut command, 0);
    command
}

/// With `file:` before it, no name is taken for an option or another protocol.
fn address_of(draft: &Draft) -> OsString {
    let mut address = OsString::from("file:");
    address.push(draft.path());
    address
}

impl<'a> VideoWriter<'a> {
    pub fn new(draft: &'a Draft, movie: &'a Movie) -> Result<Self> {
        if movie.transparent && movie.format == MovieFormat::Mp4 {
            return Err(Error::NoAlpha { format: "an MP4", instead: "a .webm or .apng" });
        }
        let pixels = if movie.transparent { "yuva420p" } else { "yuv420p" };
        let arguments = format!(
            "-f rawvideo -pix_fmt rgba -s {} -framerate {} -i pipe:0 \
             -vf {CONVERSION},format={pixels},{TAGS} {COMMON} {}",
            movie.stored_size(),
            movie.frames_per_second,
            if movie.format == MovieFormat::Mp4 { MP4 } else { WEBM },
        );
        let log = tempfile::tempfile().map_err(|cause| draft.error(cause))?;
        let started = log.try_clone().and_then(|errors| {
            let mut command = ffmpeg();
            command.args(arguments.split(' ')).arg(address_of(draft));
            command.stdin(Stdio::piped()).stdout(Stdio::null()).stderr(errors).spawn()
        });
        let ffmpeg = started.map_err(|cause| {
            draft.error(io::Error::other(match cause.kind() {
                ErrorKind::NotFound => {
                    "video needs `ffmpeg`, which is not on the PATH; install it, \
                    or write a .gif, an .apng or numbered frames"
                        .to_owned()
                }
                _ => format!("`ffmpeg` does not start: {cause}"),
            }))
        })?;
        Ok(Self { draft, movie, ffmpeg, log })
    }

    /// Reads the file back without decoding it, since on a full disk ffmpeg may report success.
    fn has_every_frame(&self) -> bool {
        let mut command = ffmpeg();
        command.arg("-i").arg(address_of(self.draft)).args(["-c", "copy", "-f", "framecrc", "-"]);
        command.stdin(Stdio::null()).output().is_ok_and(|listed| {
            let lines = String::from_utf8_lossy(&listed.stdout);
            let frames = lines.lines().filter(|line| line.starts_with("0,")).count();
            listed.status.success() && frames == self.movie.frames as usize
        })
    }

    fn kill(&mut self) {
        self.ffmpeg.kill().and_then(|()| self.ffmpeg.wait()).ok();
    }

    fn failure(&mut self, what: &str) -> Error {
        let mut said = Vec::new();
        self.log.rewind().and_then(|()| (&self.log).take(QUOTED_BYTES).read_to_end(&mut said)).ok();
        let said = String::from_utf8_lossy(&said);
        let colon = if said.trim().is_empty() { "" } else { ": " };
        self.draft.error(io::Error::other(format!("ffmpeg {what}{colon}{}", said.trim())))
    }
}

impl FrameWriter for VideoWriter<'_> {
    fn write_frame(&mut self, _: u32, rgba: &[u8]) -> Result<()> {
        let stored = padded(rgba, self.movie.size, self.movie.stored_size());
        if self.ffmpeg.stdin.as_ref().is_some_and(|mut pipe| pipe.write_all(&stored).is_ok()) {
            return Ok(());
        }
        self.kill();
        Err(self.failure("stopped before the last frame"))
    }

    fn finish(mut self: Box<Self>) -> Result<()> {
        match self.ffmpeg.wait().map_err(|cause| self.draft.error(cause))? {
            status if !status.success() => Err(self.failure(&format!("failed ({status})"))),
            _ if self.draft.is_empty() => Err(self.failure("wrote nothing")),
            _ if self.draft.is_file() && !self.has_every_frame() => {
                Err(self.failure("wrote a video that lacks frames; is the disk full?"))
            }
            _ => Ok(()),
        }
    }
}

impl Drop for VideoWriter<'_> {
    fn drop(&mut self) {
        self.kill();
    }
}

/// Pads a frame to `stored` by repeating its last column and row.
fn padded(rgba: &[u8], size: Size, stored: Size) -> Vec<u8> {
    let mut bytes = Vec::with_capacity(4 * stored.pixels() as usize);
    for number in 0..stored.height {
        let length = 4 * size.width as usize;
        let row = &rgba[number.min(size.height - 1) as usize * length..][..length];
        bytes.extend_from_slice(row);
        bytes.extend_from_slice(&row[length - 4 * (stored.width - size.width) as usize..]);
    }
    bytes
}
