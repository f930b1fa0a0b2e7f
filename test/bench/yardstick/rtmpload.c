// rtmpload: publishes and plays synthetic H.264/AAC streams against an RTMP server on
// 127.0.0.1, and prints one JSON line: the server's CPU and memory, frames lost, and delay.
// It shares no code with any server, so it judges them all alike.
#define _GNU_SOURCE
#include <arpa/inet.h>
#include <errno.h>
#include <fcntl.h>
#include <getopt.h>
#include <netinet/tcp.h>
#include <signal.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/epoll.h>
#include <sys/resource.h>
#include <time.h>
#include <unistd.h>

enum { FPS = 30, GOP = 60, KEY_WEIGHT = 8, AUDIO_KBPS = 96, CHUNK = 4096, CSIDS = 64, HEAD = 64 };

enum { HANDSHAKE, CONNECTING, CREATING, STARTING, RUNNING, CLOSED };

enum { MAX_MS = 10000, STAMP_AT = 16, MAX_BACKLOG = 16 << 20 };

typedef struct {
  uint32_t length, got;
  uint8_t type, extended, head[HEAD];
} Inbound;

typedef struct {
  int fd, state, stream, publisher, saw_key;
  uint32_t message_stream, chunk_size, chunk_left, handshake_got, window;
  uint64_t received, acknowledged;
  uint8_t header[18];
  int header_got;
  Inbound in[CSIDS], *current;
  uint8_t *out;
  size_t out_length, out_capacity;
  int64_t opened, started;
  uint32_t sent[2], next[2];  // per track: 0 audio, 1 video
} Peer;

static int publish_port = 1935, play_port, streams = 1, viewers = 1, kbps = 2500, seconds = 10;
static int pids[64], pid_count, poller, measuring, playing, publishing, closed;
static const char *prefix = "load";
static uint64_t frames_sent, frames_seen, frames_skipped, delay_ms[MAX_MS], join_ms[MAX_MS];
static uint8_t filler[1 << 22];

static int64_t now_us(void) {
  struct timespec t;
  clock_gettime(CLOCK_MONOTONIC, &t);
  return t.tv_sec * 1000000LL + t.tv_nsec / 1000;
}

static void put(uint8_t *at, uint32_t value, int bytes) {
  while (bytes--) *at++ = value >> 8 * bytes;
}

static uint32_t get(const uint8_t *at, int bytes) {
  uint32_t v = 0;
  while (bytes--) v = v << 8 | *at++;
  return v;
}

// Seven bits a byte with the top bit set, so a stamp never looks like an H.264 start code.
static void put7(uint8_t *at, uint64_t value, int bytes) {
  while (bytes--) *at++ = 0x80 | value >> 7 * bytes;
}

static uint64_t get7(const uint8_t *at, int bytes) {
  uint64_t v = 0;
  while (bytes--) v = v << 7 | (*at++ & 0x7f);
  return v;
}

static void count(uint64_t *histogram, int64_t us) {
  histogram[us < 0 ? 0 : us / 1000 < MAX_MS ? us / 1000 : MAX_MS - 1]++;
}

static int percentile(const uint64_t *histogram, double share) {
  uint64_t total = 0, below = 0;
  for (int i = 0; i < MAX_MS; i++) total += histogram[i];
  for (int i = 0; i < MAX_MS && total; i++)
    if ((below += histogram[i]) >= share * total) return i;
  return -1;
}

// ---- sending ----
static void drop(Peer *p) {
  if (p->state != CLOSED) {
    close(p->fd);
    p->state = CLOSED;
    closed++;
  }
}

static void queue(Peer *p, const void *bytes, size_t n) {
  if (p->out_length + n > p->out_capacity) p->out = realloc(p->out, p->out_capacity = 2 * (p->out_length + n));
  memcpy(p->out + p->out_length, bytes, n);
  p->out_length += n;
}

static void flush(Peer *p) {
  if (!p->out_length || p->state == CLOSED) return;
  ssize_t n = write(p->fd, p->out, p->out_length);
  if (n > 0) memmove(p->out, p->out + n, p->out_length -= n);
  if ((n < 0 && errno != EAGAIN) || p->out_length > MAX_BACKLOG) drop(p);
}

static void message(Peer *p, int csid, int type, uint32_t time, uint32_t stream, const uint8_t *body, uint32_t n) {
  uint8_t header[12] = {csid}, more = 0xc0 | csid;
  put(header + 1, time, 3);
  put(header + 4, n, 3);
  header[7] = type;
  memcpy(header + 8, &stream, 4);
  queue(p, header, 12);
  for (uint32_t at = 0; at < n; at += CHUNK) {
    if (at) queue(p, &more, 1);
    queue(p, body + at, n - at < CHUNK ? n - at : CHUNK);
  }
}

static void control(Peer *p, int type, uint32_t value) {
  uint8_t b[4];
  put(b, value, 4);
  message(p, 2, type, 0, 0, b, 4);
}

static uint8_t *amf_key(uint8_t *at, const char *s) {
  put(at, strlen(s), 2);
  return mempcpy(at + 2, s, strlen(s));
}

static uint8_t *amf_string(uint8_t *at, const char *s) {
  *at = 2;
  return amf_key(at + 1, s);
}

static uint8_t *amf_number(uint8_t *at, double d) {
  uint64_t bits;
  memcpy(&bits, &d, 8);
  *at = 0;
  put(at + 1, bits >> 32, 4);
  put(at + 5, bits, 4);
  return at + 9;
}

static void send_connect(Peer *p) {
  uint8_t b[256], *at = amf_number(amf_string(b, "connect"), 1);
  char url[64];
  sprintf(url, "rtmp://127.0.0.1:%d/live", p->publisher ? publish_port : play_port);
  *at++ = 3;
  at = amf_string(amf_key(at, "app"), "live");
  at = amf_string(amf_key(at, "tcUrl"), url);
  at = amf_key(at, "");
  *at++ = 9;
  control(p, 1, CHUNK);
  message(p, 3, 20, 0, 0, b, at - b);
}

static void send_create(Peer *p) {
  uint8_t b[64], *at = amf_number(amf_string(b, "createStream"), 2);
  *at++ = 5;
  message(p, 3, 20, 0, 0, b, at - b);
}

static void send_start(Peer *p) {
  uint8_t b[256], *at = amf_number(amf_string(b, p->publisher ? "publish" : "play"), 0);
  char name[96];
  snprintf(name, sizeof name, "%s%d", prefix, p->stream);
  *at++ = 5;
  at = amf_string(at, name);
  at = p->publisher ? amf_string(at, "live") : amf_number(at, -1000);
  message(p, 8, 20, 0, p->message_stream, b, at - b);
}

static void send_sequence_headers(Peer *p) {
  static const uint8_t aac[] = {0xaf, 0, 0x12, 0x10},
                       avc[] = {0x17, 0,    0,    0,    0,    1,    0x42, 0xc0, 0x1f, 0xff, 0xe1, 0,    23,  0x67, 0x42,
                                0xc0, 0x1f, 0xda, 0x01, 0x40, 0x16, 0xec, 0x04, 0x40, 0,    0,    3,    0,   0x40, 0,
                                0,    0x0f, 0x03, 0xc6, 0x0c, 0xa8, 1,    0,    4,    0x68, 0xce, 0x0f, 0xc8};
  message(p, 6, 9, 0, p->message_stream, avc, sizeof avc);
  message(p, 4, 8, 0, p->message_stream, aac, sizeof aac);
}

// Each frame carries its number and send time, so a viewer sees loss and delay.
static void send_frame(Peer *p, int video, uint32_t time) {
  uint32_t number = p->sent[video]++, key = number % GOP == 0, n = AUDIO_KBPS * 125 * 1024 / 44100;
  if (video) {
    n = (uint64_t)(kbps - AUDIO_KBPS) * 125 * GOP / FPS / (GOP - 1 + KEY_WEIGHT) * (key ? KEY_WEIGHT : 1);
    put(filler, key ? 0x1701 : 0x2701, 2);
    put(filler + 2, 0, 3);
    put(filler + 5, n - 9, 4);
    put(filler + 9, key ? 0x6588 : 0x419a, 2);
  } else
    put(filler, 0xaf01, 2);
  put7(filler + STAMP_AT, now_us(), 8);
  put7(filler + STAMP_AT + 8, number, 4);
  message(p, video ? 6 : 4, 8 + video, time, p->message_stream, filler, n);
  flush(p);
  frames_sent += measuring;
}

static void send_due_frames(Peer *p, int64_t now) {
  while (p->state == RUNNING) {
    int64_t video = p->sent[1] * 1000000LL / FPS, audio = p->sent[0] * 1024000000LL / 44100,
            due = video <= audio ? video : audio;
    if (p->started + due > now) return;
    send_frame(p, video <= audio, due / 1000);
  }
}

// ---- receiving ----
static void on_frame(Peer *p, Inbound *m) {
  if (m->length < STAMP_AT + 12 || m->head[1] != 1) return;
  int video = m->type == 9;
  int64_t stamp = get7(m->head + STAMP_AT, 8), now = now_us();
  uint32_t number = get7(m->head + STAMP_AT + 8, 4);
  if (video && m->head[0] == 0x17 && !p->saw_key) {
    p->saw_key = 1;
    playing++;
    count(join_ms, now - p->opened);
  }
  if (measuring) {
    frames_seen++;
    frames_skipped += p->next[video] && number != p->next[video];
    count(delay_ms, now - stamp);
  }
  p->next[video] = number + 1;
}

static void on_command(Peer *p, Inbound *m) {
  int result = !memcmp(m->head, "\2\0\7_result", 10);
  if (p->state == CONNECTING && result) {
    send_create(p);
    p->state = CREATING;
  } else if (p->state == CREATING && result) {
    uint64_t bits = (uint64_t)get(m->head + 21, 4) << 32 | get(m->head + 25, 4);
    double id;
    memcpy(&id, &bits, 8);
    p->message_stream = id;
    send_start(p);
    p->state = STARTING;
  } else if (p->state == STARTING && p->publisher && !memcmp(m->head, "\2\0\10onStatus", 11)) {
    send_sequence_headers(p);
    p->state = RUNNING;
    p->started = now_us() + rand() % 33000;
    publishing++;
  }
}

static void on_message(Peer *p, Inbound *m) {
  if (m->type == 8 || m->type == 9)
    on_frame(p, m);
  else if (m->type == 20)
    on_command(p, m);
  else if (m->type == 1)
    p->chunk_size = get(m->head, 4);
  else if (m->type == 5)
    p->window = get(m->head, 4);
  else if (m->type == 4 && get(m->head, 2) == 6) {
    m->head[1] = 7;
    message(p, 2, 4, 0, 0, m->head, 6);
  }
}

static int header_complete(Peer *p) {
  static const int sizes[] = {12, 8, 4, 1};
  int format = p->header[0] >> 6, csid = p->header[0] & 63;
  Inbound *m = &p->in[csid];
  if (csid < 2) {
    fputs("rtmpload: chunk stream ids above 63 are not supported\n", stderr);
    exit(2);
  }
  if (p->header_got < sizes[format]) return 0;
  if (format < 3) m->extended = get(p->header + 1, 3) == 0xffffff;
  if (p->header_got < sizes[format] + 4 * m->extended) return 0;
  if (format < 2) {
    m->length = get(p->header + 4, 3);
    m->type = p->header[7];
  }
  p->current = m;
  p->header_got = 0;
  p->chunk_left = m->length - m->got < p->chunk_size ? m->length - m->got : p->chunk_size;
  return 1;
}

static void on_bytes(Peer *p, uint8_t *at, size_t n) {
  for (uint8_t *end = at + n; at < end;) {
    if (p->state == HANDSHAKE) {
      if (p->handshake_got >= 1 && p->handshake_got <= 1536) queue(p, at, 1);  // C2 echoes S1
      at++;
      if (++p->handshake_got == 3073) {
        send_connect(p);
        p->state = CONNECTING;
      }
      continue;
    }
    if (!p->current) {
      p->header[p->header_got++] = *at++;
      if (!header_complete(p)) continue;
    }
    Inbound *m = p->current;
    uint32_t take = end - at < p->chunk_left ? end - at : p->chunk_left;
    if (m->got < HEAD) memcpy(m->head + m->got, at, take < HEAD - m->got ? take : HEAD - m->got);
    at += take;
    m->got += take;
    if ((p->chunk_left -= take)) continue;
    p->current = NULL;
    if (m->got == m->length) {
      on_message(p, m);
      m->got = 0;
    }
  }
  p->received += n;
  if (p->window && p->received - p->acknowledged >= p->window) control(p, 3, p->acknowledged = p->received);
  flush(p);
}

// ---- the run ----
static void open_peer(Peer *p, int stream, int publisher) {
  struct sockaddr_in to = {AF_INET, htons(publisher ? publish_port : play_port), {htonl(INADDR_LOOPBACK)}};
  *p = (Peer){.fd = socket(AF_INET, SOCK_STREAM, 0),
              .stream = stream,
              .publisher = publisher,
              .chunk_size = 128,
              .opened = now_us()};
  if (connect(p->fd, (void *)&to, sizeof to)) {
    perror("rtmpload: connect");
    exit(2);
  }
  setsockopt(p->fd, IPPROTO_TCP, TCP_NODELAY, &(int){1}, sizeof(int));
  fcntl(p->fd, F_SETFL, O_NONBLOCK);
  epoll_ctl(poller, EPOLL_CTL_ADD, p->fd, &(struct epoll_event){EPOLLIN, {.ptr = p}});
  uint8_t hello[1537] = {3};
  memcpy(hello + 9, filler + 100, 1528);
  queue(p, hello, sizeof hello);
  flush(p);
}

static Peer *peers;
static int opened_publishers;

// Polls on a 1 ms tick instead of sleeping in epoll, so the server never pays for waking this process.
static void run_for(int64_t us, const int *until, int target) {
  static uint8_t bytes[1 << 20];
  static struct epoll_event ready[256];
  for (int64_t end = now_us() + us, now, paced = 0; (now = now_us()) < end && !(until && *until >= target);) {
    if (now - paced >= 500) {
      paced = now;
      for (int i = 0; i < opened_publishers; i++) send_due_frames(&peers[i], now);
    }
    int n = epoll_wait(poller, ready, 256, 0);
    for (int i = 0; i < n; i++) {
      Peer *p = ready[i].data.ptr;
      ssize_t got = p->state == CLOSED ? 0 : read(p->fd, bytes, sizeof bytes);
      if (got > 0)
        on_bytes(p, bytes, got);
      else if (!got || errno != EAGAIN)
        drop(p);
    }
    if (n < 256) usleep(1000);
  }
}

static double cpu_seconds(int pid) {
  clockid_t clock;
  struct timespec t;
  if (clock_getcpuclockid(pid, &clock) || clock_gettime(clock, &t)) {
    fprintf(stderr, "rtmpload: no process %d\n", pid);
    exit(2);
  }
  return t.tv_sec + t.tv_nsec / 1e9;
}

static double server_cpu(void) {
  double sum = 0;
  for (int i = 0; i < pid_count; i++) sum += cpu_seconds(pids[i]);
  return sum;
}

static double server_mib(void) {
  double sum = 0;
  char path[64];
  long size, resident;
  for (int i = 0; i < pid_count; i++) {
    sprintf(path, "/proc/%d/statm", pids[i]);
    FILE *f = fopen(path, "r");
    if (f && fscanf(f, "%ld %ld", &size, &resident) == 2) sum += resident * (getpagesize() / 1048576.0);
    if (f) fclose(f);
  }
  return sum;
}

int main(int argc, char **argv) {
  for (int option; (option = getopt(argc, argv, "p:P:s:v:k:t:n:w:")) != -1;) switch (option) {
      case 'p':
        publish_port = atoi(optarg);
        break;
      case 'P':
        play_port = atoi(optarg);
        break;
      case 's':
        streams = atoi(optarg);
        break;
      case 'v':
        viewers = atoi(optarg);
        break;
      case 'k':
        kbps = atoi(optarg);
        break;
      case 't':
        seconds = atoi(optarg);
        break;
      case 'n':
        prefix = optarg;
        break;
      case 'w':
        if (pid_count < 64) pids[pid_count++] = atoi(optarg);
        break;
      default:
        streams = 0;
    }
  if (streams < 1 || viewers < 1 || kbps < 150 || kbps > 100000 || seconds < 1 || seconds > 3600) {
    fputs(
        "usage: rtmpload [-p publish-port] [-P play-port] [-s streams] [-v viewers-per-stream]\n"
        "                [-k kbit/s] [-t seconds] [-n name-prefix] [-w server-pid]...\n",
        stderr);
    return 2;
  }
  if (!play_port) play_port = publish_port;
  struct rlimit files;
  getrlimit(RLIMIT_NOFILE, &files);
  files.rlim_cur = files.rlim_max;
  setrlimit(RLIMIT_NOFILE, &files);
  signal(SIGPIPE, SIG_IGN);
  for (size_t i = 0; i < sizeof filler; i++) filler[i] = 4 + rand() % 250;
  int audience = streams * viewers;
  peers = calloc(streams + audience, sizeof *peers);
  poller = epoll_create1(0);

  for (int i = 0; i < streams; i++) {
    open_peer(&peers[i], i, 1);
    opened_publishers++;
    run_for(2000000 / streams > 5000 ? 5000 : 2000000 / streams, NULL, 0);
  }
  run_for(10000000, &publishing, streams);
  run_for(1000000, NULL, 0);
  for (int i = 0; i < audience; i++) {
    open_peer(&peers[streams + i], i % streams, 0);
    run_for(audience < 100 ? 20000 : 1500, NULL, 0);
  }
  run_for(10000000, &playing, audience);
  run_for(3000000, NULL, 0);

  double server = server_cpu(), own = cpu_seconds(0);
  int64_t began = now_us();
  measuring = 1;
  run_for(seconds * 1000000LL, NULL, 0);
  double wall = (now_us() - began) / 1e6, delivered = frames_sent ? (double)frames_seen / frames_sent / viewers : 0;
  printf(
      "{\"streams\":%d,\"viewers\":%d,\"kbps\":%d,\"serverCpuPct\":%.1f,\"serverMiB\":%.0f,\"delayP50Ms\":%d,"
      "\"delayP99Ms\":%d,"
      "\"joinP50Ms\":%d,\"joinP99Ms\":%d,\"delivered\":%.3f,\"gaps\":%lu,\"playing\":%d,\"closed\":%d,\"ownCpuPct\":%."
      "0f}\n",
      streams, audience, kbps, 100 * (server_cpu() - server) / wall, server_mib(), percentile(delay_ms, .5),
      percentile(delay_ms, .99), percentile(join_ms, .5), percentile(join_ms, .99), delivered, frames_skipped, playing,
      closed, 100 * (cpu_seconds(0) - own) / wall);
  return playing == audience && !closed && !frames_skipped && delivered > 0.95 ? 0 : 1;
}
