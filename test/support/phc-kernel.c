// Preloaded in place of a PTP clock's driver. It reads each request through the kernel's own headers and
// prints what it finds. No call of clock_adjtime or of a PTP ioctl gets past it.
#define _GNU_SOURCE
#include <errno.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <net/if.h>
#include <sys/syscall.h>
#include <sys/timex.h>
#include <unistd.h>
#include <linux/ethtool.h>
#include <linux/ptp_clock.h>
#include <linux/sockios.h>

static int clock_fd = -1;
static long frequency = -20 * 65536;

static int fail(int code) { errno = code; return -1; }
static int is(const char *driver) { return strcmp(getenv("DRIVER"), driver) == 0; }
static struct ptp_clock_time at(long long sec, unsigned nsec) { return (struct ptp_clock_time){sec, nsec, 0}; }

// The device is a FIFO, so what is written to it is read back as events.
static int listen_on(int fd, int version, struct ptp_extts_request *request) {
  if (version == 2 && is("old")) return fail(ENOTTY);
  if (is("both-edges") && version == 2 && !(request->flags & PTP_FALLING_EDGE)) return fail(EOPNOTSUPP);
  dprintf(1, "extts%d channel %u%s%s%s%s\n", version, request->index,
          request->flags & PTP_ENABLE_FEATURE ? " on" : " off", request->flags & PTP_RISING_EDGE ? " rising" : "",
          request->flags & PTP_FALLING_EDGE ? " falling" : "", request->flags & PTP_STRICT_FLAGS ? " strict" : "");
  struct ptp_extts_event events[] = {{.t = at(7, 7), .index = 0}, {.t = at(5000000000, 999999999), .index = 1}};
  return write(fd, events, sizeof events) < 0 ? -1 : 0;
}

int ioctl(int fd, unsigned long request, ...) {
  va_list rest;
  va_start(rest, request);
  void *argument = va_arg(rest, void *);
  va_end(rest);
  switch (request) {
  case SIOCETHTOOL: {
    struct ifreq *interface = argument;
    struct ethtool_ts_info *info = (void *)interface->ifr_data;
    if (info->cmd != ETHTOOL_GET_TS_INFO || strcmp(interface->ifr_name, "timing0")) return fail(ENODEV);
    info->phc_index = 987654;
    return 0;
  }
  case PTP_CLOCK_GETCAPS:
    clock_fd = fd;
    *(struct ptp_clock_caps *)argument =
        (struct ptp_clock_caps){.max_adj = 62499999, .n_ext_ts = 2, .n_pins = is("old") ? 0 : 4};
    return 0;
  case PTP_PIN_SETFUNC: {
    struct ptp_pin_desc *pin = argument;
    dprintf(1, "pin %u channel %u%s\n", pin->index, pin->chan, pin->func == PTP_PF_EXTTS ? " input" : "");
    return 0;
  }
  case PTP_EXTTS_REQUEST: return listen_on(fd, 1, argument);
  case PTP_EXTTS_REQUEST2: return listen_on(fd, 2, argument);
  case PTP_SYS_OFFSET_PRECISE:
    // As when the system clock does not run on the counter that the card can read.
    if (is("no-crossing")) return fail(ENODEV);
    if (!is("modern")) return fail(EOPNOTSUPP);
    *(struct ptp_sys_offset_precise *)argument =
        (struct ptp_sys_offset_precise){.device = at(137, 2), .sys_realtime = at(100, 1), .sys_monoraw = at(9, 9)};
    return 0;
  case PTP_SYS_OFFSET_EXTENDED: {
    struct ptp_sys_offset_extended *offset = argument;
    if (is("old")) return fail(ENOTTY);
    for (unsigned i = 0; i < offset->n_samples; i++) {
      offset->ts[i][0] = at(100, 1000 * i);
      offset->ts[i][1] = at(137, i);
      offset->ts[i][2] = at(100, 1000 * i + (i == 3 ? 100 : 800));
    }
    return 0;
  }
  case PTP_SYS_OFFSET: {
    struct ptp_sys_offset *offset = argument;
    for (unsigned i = 0; i <= offset->n_samples; i++) {
      offset->ts[2 * i] = at(100, 1000 * i - (i > 2 ? 600 : 0));
      offset->ts[2 * i + 1] = at(137, i);
    }
    return 0;
  }
  }
  return _IOC_TYPE(request) == PTP_CLK_MAGIC ? fail(ENOTTY) : syscall(SYS_ioctl, fd, request, argument);
}

int clock_adjtime(clockid_t id, struct timex *change) {
  if (id >= 0 || (id & 7) != 3 || ~(id >> 3) != clock_fd) return fail(EINVAL);
  if (change->modes == ADJ_FREQUENCY) dprintf(1, "frequency %ld\n", frequency = change->freq);
  else if (change->modes == (ADJ_SETOFFSET | ADJ_NANO))
    dprintf(1, "step %ld s %ld ns\n", change->time.tv_sec, change->time.tv_usec);
  else if (change->modes != 0) return fail(EINVAL);
  change->freq = frequency;
  return 0;
}
