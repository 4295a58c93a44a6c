//! The package's only `unsafe`: what we need of FFmpeg, and ffmpeg-next has no safe way to.
#![allow(unsafe_code)]

use std::{
    ffi::{CStr, CString, c_char, c_int, c_void},
    ptr::{null, null_mut},
    sync::Once,
};

use ffmpeg_next::{
    Codec, Error,
    codec::{self, Parameters},
    encoder,
    ffi::{self, AVHWDeviceType, AVHWFramesContext},
    format::{Pixel, context::Input},
    frame,
};

use super::libav::{self, Message};

/// C's `va_list`, as a function receives it.
#[cfg(all(target_arch = "x86_64", not(windows)))]
type Arguments = *mut ffi::__va_list_tag;
#[cfg(not(all(target_arch = "x86_64", not(windows))))]
type Arguments = ffi::va_list;

/// From now on, FFmpeg's errors and warnings go to [`libav::log`], and so into our errors.
pub fn hear_ffmpeg() {
    unsafe extern "C" fn hear(
        source: *mut c_void,
        level: c_int,
        format: *const c_char,
        arguments: Arguments,
    ) {
        // The higher bits may hold a colour.
        let severity = if level < 0 { level } else { level & 0xff };
        if severity > ffi::AV_LOG_WARNING {
            return;
        }
        let mut line = [0_u8; 1024];
        let mut names_source = 0;
        // SAFETY: FFmpeg gets back just what it has passed, and writes no more than the length of `line`.
        unsafe {
            let start = line.as_mut_ptr().cast();
            let length = line.len() as c_int;
            ffi::av_log_format_line2(source, level, format, arguments, start, length, &mut names_source);
        }
        let text = CStr::from_bytes_until_nul(&line).unwrap_or_default().to_string_lossy();
        libav::log(Message { is_error: severity <= ffi::AV_LOG_ERROR, text: text.trim().into() });
    }

    static HEARD: Once = Once::new();
    // SAFETY: any thread may call `hear` at any time.
    HEARD.call_once(|| unsafe { ffi::av_log_set_callback(Some(hear)) });
}

/// Whether it is one of the encoder's own, or one that all have.
pub fn has_option(encoder: Codec, name: &str) -> bool {
    let Ok(name) = CString::new(name) else { return false };
    let mut context = codec::Context::new_with_codec(encoder);
    // SAFETY: the context and the name outlive the search, which changes nothing.
    unsafe {
        !ffi::av_opt_find(context.as_mut_ptr().cast(), name.as_ptr(), null(), 0, ffi::AV_OPT_SEARCH_CHILDREN)
            .is_null()
    }
}

/// Whether it runs on a graphics card or the like. ffmpeg-next drops these two of its capabilities.
pub fn is_hardware(encoder: Codec) -> bool {
    // SAFETY: a `Codec` points to one of FFmpeg's static descriptions.
    let capabilities = unsafe { (*encoder.as_ptr()).capabilities };
    capabilities as u32 & (ffi::AV_CODEC_CAP_HARDWARE | ffi::AV_CODEC_CAP_HYBRID) != 0
}

/// Whether the file does not state its length, so that FFmpeg has guessed it from the bit rate of its start.
pub fn is_length_guessed(file: &Input) -> bool {
    // SAFETY: `file` keeps the structure alive.
    let method = unsafe { (*file.as_ptr()).duration_estimation_method };
    method == ffi::AVDurationEstimationMethod::AVFMT_DURATION_FROM_BITRATE
}

/// The bytes of a stream's header, such as the parameter sets of H.264.
pub fn extradata_mut(stream: &mut Parameters) -> &mut [u8] {
    // SAFETY: where `extradata_size` is positive, FFmpeg has that many bytes at `extradata`, which stay for as long as
    // `stream` is borrowed.
    unsafe {
        let raw = &*stream.as_mut_ptr();
        match raw.extradata_size {
            ..=0 => &mut [],
            size => std::slice::from_raw_parts_mut(raw.extradata, size as usize),
        }
    }
}

/// What a decoder is told once, before the first frame. Clips can be joined only where they agree in it.
#[derive(Debug, PartialEq)]
pub struct Header {
    codec: codec::Id,
    size: [i32; 2],
    /// Such as the parameter sets of H.264.
    extradata: Vec<u8>,
}

impl Header {
    pub fn of(stream: &Parameters) -> Self {
        // SAFETY: `stream` keeps the structure alive, and where `extradata_size` is positive, FFmpeg has that many
        // bytes at `extradata`. They are copied at once.
        let (size, extradata) = unsafe {
            let raw = &*stream.as_ptr();
            let bytes = (raw.extradata_size > 0)
                .then(|| std::slice::from_raw_parts(raw.extradata, raw.extradata_size as usize));
            ([raw.width, raw.height], bytes.unwrap_or_default().to_vec())
        };
        Self { codec: stream.id(), size, extradata }
    }
}

/// The interface of a graphics card whose encoders take frames only from its own memory.
#[derive(Debug, Clone, Copy)]
pub struct Card(Pixel, AVHWDeviceType);

impl Card {
    /// `None` for an encoder that takes frames from ordinary memory.
    pub fn of(encoder: &str) -> Option<Self> {
        match Vec::from_iter(encoder::find_by_name(encoder)?.video().ok()?.formats()?)[..] {
            [Pixel::VAAPI] => Some(Self(Pixel::VAAPI, AVHWDeviceType::AV_HWDEVICE_TYPE_VAAPI)),
            [Pixel::VULKAN] => Some(Self(Pixel::VULKAN, AVHWDeviceType::AV_HWDEVICE_TYPE_VULKAN)),
            _ => None,
        }
    }

    /// Gives `encoder` a pool of frames on the card, of its size and pixel format. Without a `device`, FFmpeg picks one.
    pub fn attach(self, encoder: &mut encoder::video::Video, device: Option<&str>) -> Result<(), Error> {
        let name = device.map(CString::new).transpose().map_err(|_| Error::InvalidData)?;
        let name = name.as_ref().map_or(null(), |name| name.as_ptr());
        let mut device = null_mut();
        // SAFETY: the name outlives its use. The pool takes its own reference to the device, and belongs to `encoder`,
        // which frees it. Its `data` is an `AVHWFramesContext` that no one else has yet.
        unsafe {
            checked(ffi::av_hwdevice_ctx_create(&mut device, self.1, name, null_mut(), 0))?;
            let context = &mut *encoder.as_mut_ptr();
            context.hw_frames_ctx = ffi::av_hwframe_ctx_alloc(device);
            ffi::av_buffer_unref(&mut device);
            let pool =
                &mut *context.hw_frames_ctx.as_ref().ok_or(Error::Bug)?.data.cast::<AVHWFramesContext>();
            (pool.width, pool.height) = (context.width, context.height);
            (pool.format, pool.sw_format) = (self.0.into(), context.pix_fmt);
            context.pix_fmt = pool.format;
            checked(ffi::av_hwframe_ctx_init(context.hw_frames_ctx))
        }
    }
}

/// A copy of `frame` on the encoder's card, if it is attached to one.
pub fn uploaded(frame: &frame::Video, encoder: &encoder::Video) -> Result<Option<frame::Video>, Error> {
    // SAFETY: the references keep both frames and the pool alive, and FFmpeg checks that they fit each other.
    unsafe {
        let pool = (*encoder.as_ptr()).hw_frames_ctx;
        if pool.is_null() {
            return Ok(None);
        }
        let mut copy = frame::Video::empty();
        checked(ffi::av_hwframe_get_buffer(pool, copy.as_mut_ptr(), 0))?;
        checked(ffi::av_hwframe_transfer_data(copy.as_mut_ptr(), frame.as_ptr(), 0))?;
        checked(ffi::av_frame_copy_props(copy.as_mut_ptr(), frame.as_ptr()))?;
        Ok(Some(copy))
    }
}

fn checked(code: c_int) -> Result<(), Error> {
    if code < 0 { Err(code.into()) } else { Ok(()) }
}
