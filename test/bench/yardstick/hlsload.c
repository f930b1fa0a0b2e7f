// hlsload: watches one HLS stream on 127.0.0.1 with many viewers, each on a connection of its own, and prints one
// JSON line: the server's CPU and memory, and what the viewers got. It shares no code with any server.
// Given several addresses of the stream, such as one for each token, the viewers take them in turn.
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

enum { URI = 1024, TEXT = 1 << 16, QUEUE = 16, WARM_UP_S = 10, JOIN_S = 4 };

enum { UNBORN, PLAYLIST, MEDIA, RESTING, FAILED };

typedef struct {
  int fd, state, queued, taken, text_length, status;
  long body_left;  // -1 until the header has been read
  int64_t wake_us;
  uint64_t bytes;
  char playlist[URI], reload[64], newest[URI], queue[QUEUE][URI], text[TEXT];
} Viewer;

static int port = 8080, viewers = 100, seconds = 10, low_latency, pid, poller, measuring, failures;
static uint64_t requests;

static int64_t now_us(void) {
  struct timespec t;
  clock_gettime(CLOCK_MONOTONIC, &t);
  return t.tv_sec * 1000000LL + t.tv_nsec / 1000;
}

static void fail(Viewer *v, const char *why) {
  if (!failures++) fprintf(stderr, "a viewer failed: %s (status %d)\n", why, v->status);
  close(v->fd);
  v->state = FAILED;
}

static void ask(Viewer *v, int state, const char *uri, const char *more) {
  char request[2 * URI];
  int n = snprintf(request, sizeof request,
                   "GET %s%s%s HTTP/1.1\r\nHost: 127.0.0.1:%d\r\nUser-Agent: hlsload/%d\r\nAccept: */*\r\n\r\n", uri,
                   !*more             ? ""
                   : strchr(uri, '?') ? "&"
                                      : "?",
                   more, port, v->fd);
  v->state = state;
  v->body_left = -1;
  v->text_length = 0;
  requests += measuring;
  if (write(v->fd, request, n) != n) fail(v, "write");
}

// Resolves the n bytes at `reference` against the viewer's playlist.
static void resolve(const Viewer *v, const char *reference, int n, char *out) {
  int path = strcspn(v->playlist, "?"), keep = *reference == '/' ? 0 : path;
  if (*reference != '?')
    while (keep && v->playlist[keep - 1] != '/') keep--;
  char joined[URI];
  snprintf(joined, URI, "%.*s%.*s", keep, v->playlist, n, reference);
  strcpy(out, joined);
}

static void go_on(Viewer *v) {
  if (v->taken < v->queued)
    ask(v, MEDIA, v->queue[v->taken++], "");
  else if (low_latency || now_us() >= v->wake_us)
    ask(v, PLAYLIST, v->playlist, v->reload);
  else
    v->state = RESTING;
}

// Queues the files listed after the newest one that the viewer has, and works out the next blocking reload.
static void read_playlist(Viewer *v) {
  int variant = strstr(v->text, "#EXT-X-STREAM-INF") != NULL, past = 0, parts = 0;
  long sequence = 0;
  char uri[URI] = "", *rest;
  v->queued = v->taken = 0;
  v->wake_us = now_us() + 2000000;
  for (char *line = strtok_r(v->text, "\r\n", &rest); line; line = strtok_r(NULL, "\r\n", &rest)) {
    char *file = NULL;
    if (!strncmp(line, "#EXT-X-MEDIA:", 13) && strstr(line, "URI="))
      return fail(v, "only one rendition is followed, and this stream needs two");
    if (variant && *line != '#') {
      resolve(v, line, strlen(line), v->playlist);
      ask(v, PLAYLIST, v->playlist, "");
      return;
    }
    if (!strncmp(line, "#EXT-X-MEDIA-SEQUENCE:", 22))
      sequence = atol(line + 22);
    else if (!strncmp(line, "#EXT-X-PART:", 12)) {
      parts++;
      if (low_latency && (file = strstr(line, "URI=\""))) file += 5;
    } else if (*line != '#') {
      sequence++;
      parts = 0;
      if (!low_latency) file = line;
    }
    if (!file) continue;
    resolve(v, file, strcspn(file, "\""), uri);
    if (past && v->queued < QUEUE) strcpy(v->queue[v->queued++], uri);
    past |= !strcmp(uri, v->newest);
  }
  if (!*uri || (*v->newest && !past)) return fail(v, *uri ? "fell out of the playlist" : "the playlist lists nothing");
  strcpy(v->newest, uri);
  if (low_latency) snprintf(v->reload, sizeof v->reload, "_HLS_msn=%ld&_HLS_part=%d", sequence, parts);
  go_on(v);
}

static void receive(Viewer *v) {
  static char sink[1 << 20];
  int discard = v->state == MEDIA && v->body_left >= 0;
  ssize_t n =
      discard ? read(v->fd, sink, sizeof sink) : read(v->fd, v->text + v->text_length, TEXT - 1 - v->text_length);
  if (n < 0 && errno == EAGAIN) return;
  if (n <= 0 || v->state == RESTING) return fail(v, "closed, or sent what was not asked for");
  if (!discard) v->text[v->text_length += n] = 0;
  if (v->body_left < 0) {
    char *end = strstr(v->text, "\r\n\r\n"), *length;
    if (!end) return;
    *end = 0;
    v->status = atoi(v->text + 9);
    if (v->status != 200 || !(length = strcasestr(v->text, "content-length:")))
      return fail(v, "not a 200 with a length");
    v->body_left = atol(length + 15);
    n = v->text_length -= end + 4 - v->text;
    memmove(v->text, end + 4, n + 1);
  }
  if (v->state == MEDIA && measuring) v->bytes += n;
  if ((v->body_left -= n) > 0) return;
  if (v->state == PLAYLIST)
    read_playlist(v);
  else
    go_on(v);
}

static void join(Viewer *v, const char *entry) {
  struct sockaddr_in to = {AF_INET, htons(port), {htonl(INADDR_LOOPBACK)}};
  v->fd = socket(AF_INET, SOCK_STREAM, 0);
  setsockopt(v->fd, IPPROTO_TCP, TCP_NODELAY, &(int){1}, sizeof(int));
  if (connect(v->fd, (struct sockaddr *)&to, sizeof to)) return fail(v, "connect");
  fcntl(v->fd, F_SETFL, O_NONBLOCK);
  epoll_ctl(poller, EPOLL_CTL_ADD, v->fd, &(struct epoll_event){EPOLLIN, {.ptr = v}});
  snprintf(v->playlist, URI, "%s", entry);
  ask(v, PLAYLIST, entry, "");
}

static double server_usage(long *mib) {
  char path[64], text[1024];
  unsigned long user, kernel;
  long pages;
  snprintf(path, sizeof path, "/proc/%d/stat", pid);
  FILE *file = fopen(path, "r");
  if (!file || !fgets(text, sizeof text, file)) {
    fprintf(stderr, "no process %d\n", pid);
    exit(2);
  }
  fclose(file);
  sscanf(strrchr(text, ')') + 2,
         "%*c %*d %*d %*d %*d %*d %*u %*u %*u %*u %*u %lu %lu %*d %*d %*d %*d %*d %*d %*u %*u %ld", &user, &kernel,
         &pages);
  *mib = pages / 256;
  return (double)(user + kernel) / sysconf(_SC_CLK_TCK);
}

int main(int count, char **arguments) {
  for (int flag; (flag = getopt(count, arguments, "p:v:t:w:l")) != -1;) {
    if (flag == 'p')
      port = atoi(optarg);
    else if (flag == 'v')
      viewers = atoi(optarg);
    else if (flag == 't')
      seconds = atoi(optarg);
    else if (flag == 'w')
      pid = atoi(optarg);
    else if (flag == 'l')
      low_latency = 1;
    else
      return 2;
  }
  if (optind == count || !pid)
    return fprintf(stderr, "usage: hlsload -p PORT -w SERVER_PID [-v VIEWERS] [-t SECONDS] [-l] /PATH.m3u8...\n"), 2;
  struct rlimit files;
  getrlimit(RLIMIT_NOFILE, &files);
  files.rlim_cur = files.rlim_max;
  setrlimit(RLIMIT_NOFILE, &files);
  signal(SIGPIPE, SIG_IGN);
  poller = epoll_create1(0);
  Viewer *all = calloc(viewers, sizeof *all);
  int64_t began = now_us(), from = began + WARM_UP_S * 1000000LL, scanned = 0, now;
  double cpu = 0;
  long mib;
  while ((now = now_us()) < from + seconds * 1000000LL) {
    if (!measuring && now >= from) {
      measuring = 1;
      cpu = server_usage(&mib);
    }
    if (now - scanned > 2000) {
      scanned = now;
      for (int i = 0; i < viewers; i++) {
        if (all[i].state == UNBORN && now - began >= JOIN_S * 1000000LL * i / viewers)
          join(all + i, arguments[optind + i % (count - optind)]);
        else if (all[i].state == RESTING && now >= all[i].wake_us)
          go_on(all + i);
      }
    }
    struct epoll_event events[256];
    for (int i = 0, n = epoll_wait(poller, events, 256, 2); i < n; i++) receive(events[i].data.ptr);
  }
  cpu = server_usage(&mib) - cpu;
  uint64_t total = 0, least = UINT64_MAX;
  for (int i = 0; i < viewers; i++) {
    total += all[i].bytes;
    if (all[i].bytes < least) least = all[i].bytes;
  }
  printf(
      "{\"viewers\":%d,\"serverCpuPct\":%.1f,\"serverMiB\":%ld,\"requestsPerSecond\":%.0f,\"meanKbps\":%.0f,"
      "\"leastKbps\":%.0f,\"failures\":%d}\n",
      viewers, 100 * cpu / seconds, mib, (double)requests / seconds, total / 125.0 / viewers / seconds,
      least / 125.0 / seconds, failures);
  return failures > 0;
}
