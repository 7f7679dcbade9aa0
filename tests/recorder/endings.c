/* Calls work() three times, then ends in the way that its argument names. */
#include <pthread.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/wait.h>
#include <unistd.h>

volatile long sink;

void work(void) { sink++; }
void child_work(void) { sink++; }
void read_null(int *pointer) { sink = *pointer; }
long recurse(long depth) { volatile char pad[512] = {1}; return recurse(depth + 1) + pad[0]; }
void *overflow(void *unused) { return (void *)recurse(0); }
void *idle(void *unused) { for (;;) pause(); }
void say_goodbye(void) { puts("exit handler"); }
void leave_with_9(int number) { exit(9); }
void carry_on(int number) {}
void raise_again(int number) { signal(number, SIG_DFL); raise(number); }

/* Makes malloc abort while it holds its lock, and every later malloc too. */
void corrupt_heap(void)
{
    pthread_t thread;
    pthread_create(&thread, NULL, idle, NULL);
    char *volatile block = malloc(60000);
    memset(block, 0xff, 60100);
    block = malloc(60000);
}

int main(int count, char **words)
{
#define IS(name) (strcmp(words[1], name) == 0)
    pthread_t thread;
    void (*volatile nowhere)(void) = NULL;
    work(), work(), work();
    if (IS("segv")) { atexit(say_goodbye); printf("never flushed"); read_null(NULL); }
    if (IS("abort")) abort();
    if (IS("wild-call")) nowhere();
    if (IS("overflow")) overflow(NULL);
    if (IS("thread-overflow")) { pthread_create(&thread, NULL, overflow, NULL); pthread_join(thread, NULL); }
    if (IS("heap")) corrupt_heap();
    if (IS("_exit")) _exit(5);
    if (IS("sees-default")) return signal(SIGSEGV, SIG_IGN) != SIG_DFL;
    if (IS("own-handler")) { signal(SIGSEGV, leave_with_9); read_null(NULL); }
    if (IS("raise-again")) { signal(SIGSEGV, raise_again); read_null(NULL); }
    if (IS("one-shot")) {
        sigaction(SIGSEGV, &(struct sigaction){.sa_handler = carry_on, .sa_flags = SA_RESETHAND}, NULL);
        read_null(NULL);
    }
    if (IS("stubborn")) signal(SIGTERM, SIG_IGN);
    if (IS("hang") || IS("stubborn")) { printf("%d\n", getpid()); fflush(stdout); idle(NULL); }
    if (IS("fork")) { if (fork() == 0) { child_work(); exit(0); } wait(NULL); }
    if (IS("vfork")) { if (vfork() == 0) _exit(0); wait(NULL); child_work(); }
    if (IS("failed-exec")) { execl("/nowhere", "nowhere", (char *)NULL); child_work(); }
    if (IS("exec-self")) execl(words[0], words[0], "return", (char *)NULL);
    if (IS("exec-busy"))
        execlp("sh", "sh", "-c", "i=0; while [ $i -lt 30000 ]; do i=$((i+1)); done", (char *)NULL);
    if (IS("busy")) while (sink < 20000000) sink++;
    return 0;
}
