/* CTP's route computation (sections 3.1 and 4.1 of the paper) on four nodes that all
   hear one another. Node 0 is the root. At most two of three faults happen: a beacon
   is missed, a link changes, a node dies. ctp.sh compares the number of states with
   motecheck's, so each step is atomic and scratch variables are hidden. */
#define N 4
#define NONE 255
#define HYSTERESIS 15
#define CEILING 70   /* a dearer route is no route */

#define at(a, b) ((a) * N + (b))
#define works(a, b) (!off[a] && !off[b] && link[at(a, b)] > 0)

byte link[N * N] = 10;     /* 0 is down */
byte heard[N * N] = NONE;  /* the cost at which a may route through b */
byte parent[N] = NONE;
bool off[N];
byte speaker = NONE;       /* whose beacon is about to go out */
byte deaf = NONE;          /* who will miss it */
byte ties;                 /* within a step, bit n - 1 says which way node n breaks a tie */
byte faults = 2;
bool mayLose = true, mayChange = true, mayKill = true;

hidden int i, j, cost, best, choice, current, offered;

inline spend(kind) {
  kind = false;
  faults--;
  if :: faults == 0 -> mayLose = false; mayChange = false; mayKill = false :: else fi
}

inline reroute(n) {
  best = NONE; choice = NONE; current = NONE;
  for (j : 0 .. N - 1) {
    cost = heard[at(n, j)] + link[at(n, j)];
    if
    :: cost <= CEILING && j == parent[n] -> current = cost
    :: cost <= CEILING && j != parent[n] && cost < best -> best = cost; choice = j
    :: cost <= CEILING && j != parent[n] && cost == best && (ties >> (n - 1)) & 1 -> choice = j
    :: else
    fi
  }
  if :: current == NONE || best + HYSTERESIS <= current -> parent[n] = choice :: else fi
}

inline broadcast() {
  if
  :: speaker == 0 -> offered = 0
  :: speaker != 0 && parent[speaker] == NONE -> offered = NONE
  :: else -> offered = heard[at(speaker, parent[speaker])] + link[at(speaker, parent[speaker])]
  fi;
  for (i : 1 .. N - 1) {
    if
    :: i != speaker && i != deaf && works(speaker, i) ->
       heard[at(i, speaker)] = (parent[speaker] == i -> NONE : offered);
       reroute(i)
    :: else
    fi
  }
  speaker = NONE; deaf = NONE
}

inline change(a, b, weight) {
  spend(mayChange);
  link[at(a, b)] = weight; link[at(b, a)] = weight;
  if :: weight == 0 -> heard[at(a, b)] = NONE; heard[at(b, a)] = NONE :: else fi;
  reroute(a); reroute(b); skip
}

inline die(n) {
  spend(mayKill);
  off[n] = true;
  for (i : 0 .. N - 1) { heard[at(n, i)] = NONE; heard[at(i, n)] = NONE }
  for (i : 1 .. N - 1) { reroute(i) }
  skip
}

/* At most two routes tie at a node, since the third is the one that it leaves. */
#define STEP(guard, act) atomic { guard -> select (ties : 0 .. 7); d_step { act; ties = 0 } }

#define NODE(n) \
  :: d_step { speaker == NONE && !off[n] -> speaker = n } \
  :: d_step { speaker != NONE && speaker != n && mayLose && works(speaker, n) -> spend(mayLose); deaf = n } \
  :: STEP(speaker == NONE && mayKill, die(n))

#define LINK(a, b) \
  :: STEP(speaker == NONE && mayChange, change(a, b, 0)) \
  :: STEP(speaker == NONE && mayChange, change(a, b, 30))

active proctype network() {
  do
  :: STEP(speaker != NONE, broadcast())
  NODE(0) NODE(1) NODE(2) NODE(3)
  LINK(0, 1) LINK(0, 2) LINK(0, 3) LINK(1, 2) LINK(1, 3) LINK(2, 3)
  od
}
