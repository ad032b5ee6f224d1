-- The tables of src/simulator/tables/mesi.ts in Murphi, for benchmarks/rumur.js, which sets the
-- first two constants. As in `seqcheck explore`, there is one line, a cache has one access under
-- way, a stalled message waits at its node until the line changes state, and a word is known only
-- as the latest or not. What is no longer needed is undefined, and the caches are a scalarset.

const
  CACHES: 3;
  FAULT: 0;

  EARLY_ACK: 1;
  FORGOTTEN_SHARER: 2;
  STALE_FILL: 3;
  LOST_DIRTY_DATA: 4;

type
  Cache: scalarset(CACHES);
  Place: 0 .. CACHES - 1;
  Count: 0 .. CACHES;
  Words: enum { NoWords, Latest, Old };
  Access: enum { NoAccess, Reading, Writing };

  CacheState: enum { I, IS_D, IM_AD, IM_A, S, SM_AD, SM_A, E, M, MI_A, SI_A, II_A, SI_Q };
  CacheEvent: enum {
    Load, Store, Evict, Invalidate, Data, ExclusiveData, InvAck, FwdGetS, FwdGetM, Inv, PutAck
  };
  Message: record kind: CacheEvent; requester: Cache; end;
  Queue: record length: 0 .. 2; items: array [0 .. 1] of Message; end;

  HomeState: enum { HomeI, HomeS, HomeM, HomeMS_D };
  HomeEvent: enum { GetS, GetM, PutLine, OwnerData };
  Request: record kind: HomeEvent; sender: Cache; words: Words; end;

var
  caches: array [Cache] of record
    state: CacheState;
    words: Words;
    dirty: boolean;
    awaited: -CACHES .. CACHES;
    access: Access;
    stalled: Queue;
    -- On their way to this cache: in order from the home, and in any order from anywhere.
    ordered: Queue;
    data: record kind: CacheEvent; words: Words; dirty: boolean; acks: Count; end;
    invAcks: Count;
    isReminded: boolean;
    -- On their way from this cache to the home.
    request: record kind: HomeEvent; words: Words; end;
    ownerData: Words;
  end;
  home: record
    state: HomeState;
    words: Words;
    owner: Cache;
    sharers: array [Cache] of boolean;
    stalledCount: Count;
    stalled: array [Place] of Request;
  end;

procedure push(var queue: Queue; message: Message);
begin
  assert queue.length < 2 "a queue is too short";
  queue.items[queue.length] := message;
  queue.length := queue.length + 1;
end;

procedure sendInOrder(cache: Cache; kind: CacheEvent; requester: Cache);
var message: Message;
begin
  message.kind := kind;
  if kind != PutAck then message.requester := requester; end;
  push(caches[cache].ordered, message);
end;

procedure sendData(cache: Cache; kind: CacheEvent; words: Words; dirty: boolean; acks: Count);
begin
  alias data: caches[cache].data do
    assert isundefined(data.kind) "two Data at once";
    data.kind := kind; data.words := words; data.dirty := dirty; data.acks := acks;
  end;
end;

procedure ask(cache: Cache; kind: HomeEvent; words: Words);
begin
  assert isundefined(caches[cache].request.kind) "two requests at once";
  caches[cache].request.kind := kind;
  caches[cache].request.words := words;
end;

procedure age(var words: Words);
begin
  if !isundefined(words) & words = Latest then words := Old; end;
end;

procedure perform(cache: Cache);
begin
  alias line: caches[cache] do
    assert line.words = Latest "latest-value";
    if line.access = Writing then
      for other: Cache do
        age(caches[other].words); age(caches[other].data.words);
        age(caches[other].request.words); age(caches[other].ownerData);
      end;
      age(home.words);
      line.words := Latest;
      line.dirty := true;
    end;
    line.access := NoAccess;
  end;
end;

function dirtyWords(cache: Cache): Words;
begin
  return caches[cache].dirty ? caches[cache].words : NoWords;
end;

function mayLoad(state: CacheState): boolean;
begin
  return state = S | state = SM_AD | state = SM_A | state = E | state = M | state = SI_Q;
end;

procedure cacheCell(cache: Cache; message: Message);
var state: CacheState; isUpgrading: boolean; isFetching: boolean; owns: boolean;
begin
  alias line: caches[cache]; kind: message.kind do
    state := line.state;
    isFetching := state = IM_AD | state = SM_AD;
    isUpgrading := isFetching | state = IM_A | state = SM_A;
    owns := state = E | state = M | state = MI_A;
    switch kind
    case Load, Store:
      if state = I then
        ask(cache, kind = Load ? GetS : GetM, NoWords);
        line.state := kind = Load ? IS_D : IM_AD;
      elsif state = E | state = M | (kind = Load & mayLoad(state)) then
        perform(cache);
        if kind = Store & FAULT != LOST_DIRTY_DATA then line.state := M; end;
      elsif state = S then
        ask(cache, GetM, NoWords); line.state := SM_AD;
      else push(line.stalled, message);
      end;
    case Evict:
      ask(cache, PutLine, state = M ? dirtyWords(cache) : NoWords);
      line.state := state = S ? SI_A : MI_A;
    case Invalidate:
      assert state = SI_Q "no cell";
      line.state := I;
    case Data, ExclusiveData:
      assert state = IS_D | (isFetching & kind = Data) "no cell";
      line.words := line.data.words;
      line.dirty := line.data.dirty;
      line.awaited := line.awaited + line.data.acks;
      undefine line.data;
      if line.awaited > 0 then
        assert isFetching "no cell";
        line.state := state = IM_AD ? IM_A : SM_A;
      else
        perform(cache);
        line.state := isFetching ? M : (kind = Data ? S : E);
      end;
    case InvAck:
      assert isUpgrading "no cell";
      line.awaited := line.awaited - 1;
      if line.awaited = 0 then perform(cache); line.state := M; end;
    case FwdGetS, FwdGetM:
      if state = IS_D | isUpgrading then push(line.stalled, message);
      else
        assert owns "no cell";
        sendData(message.requester, Data, line.words, line.dirty, 0);
        if kind = FwdGetS then
          line.ownerData := state = E ? NoWords : dirtyWords(cache);
          line.state := state = MI_A ? SI_A : S;
        else line.state := state = MI_A ? II_A : I;
        end;
      end;
    case Inv:
      if state = IS_D & FAULT != STALE_FILL then push(line.stalled, message);
      else
        caches[message.requester].invAcks := caches[message.requester].invAcks + 1;
        switch state
        case S:
          line.isReminded := FAULT = EARLY_ACK;
          line.state := FAULT = EARLY_ACK ? SI_Q : I;
        case SM_AD: line.state := IM_AD;
        case SI_A: line.state := II_A;
        else assert state = IS_D "no cell";
        end;
      end;
    case PutAck:
      assert state = MI_A | state = SI_A | state = II_A "no cell";
      line.state := I;
    end;
    if !(line.state = E | line.state = M | line.state = MI_A) then
      undefine line.dirty;
      if !mayLoad(line.state) & line.state != IM_A then undefine line.words; end;
    end;
  end;
end;

function isCoherent(): boolean;
begin
  return forall cache: Cache do
    mayLoad(caches[cache].state) -> (caches[cache].words = Latest & forall other: Cache do
      other = cache | !(caches[other].state = E | caches[other].state = M)
    end)
  end;
end;

procedure atCache(cache: Cache; message: Message);
var before: CacheState; stalled: Queue;
begin
  before := caches[cache].state;
  cacheCell(cache, message);
  if caches[cache].state != before & caches[cache].stalled.length > 0 then
    assert isCoherent() "coherent";
    stalled := caches[cache].stalled;
    undefine caches[cache].stalled;
    caches[cache].stalled.length := 0;
    for at: 0 .. 1 do
      if at < stalled.length then atCache(cache, stalled.items[at]); end;
    end;
  end;
end;

procedure raise(cache: Cache; kind: CacheEvent);
var message: Message;
begin
  message.kind := kind;
  atCache(cache, message);
end;

procedure homeCell(request: Request);
var acks: Count;
begin
  alias sender: request.sender do
    switch request.kind
    case GetS, GetM:
      switch home.state
      case HomeI:
        sendData(sender, request.kind = GetS ? ExclusiveData : Data, home.words, false, 0);
        home.owner := sender; home.state := HomeM;
      case HomeS:
        home.sharers[sender] := request.kind = GetS;
        acks := 0;
        if request.kind = GetM then
          for sharer: Cache do
            if home.sharers[sharer] then sendInOrder(sharer, Inv, sender); acks := acks + 1; end;
            home.sharers[sharer] := false;
          end;
          home.owner := sender; home.state := HomeM;
        end;
        sendData(sender, Data, home.words, false, acks);
      case HomeM:
        sendInOrder(home.owner, request.kind = GetS ? FwdGetS : FwdGetM, sender);
        if request.kind = GetM then home.owner := sender;
        else
          home.sharers[home.owner] := FAULT != FORGOTTEN_SHARER;
          home.sharers[sender] := true;
          undefine home.owner; home.state := HomeMS_D;
        end;
      case HomeMS_D:
        home.stalled[home.stalledCount] := request;
        home.stalledCount := home.stalledCount + 1;
      end;
    case PutLine:
      sendInOrder(sender, PutAck, sender);
      home.sharers[sender] := false;
      if home.state = HomeM & home.owner = sender then
        if request.words != NoWords then home.words := request.words; end;
        undefine home.owner; home.state := HomeI;
      elsif home.state = HomeS & forall sharer: Cache do !home.sharers[sharer] end then
        home.state := HomeI;
      end;
    case OwnerData:
      assert home.state = HomeMS_D "no cell";
      if request.words != NoWords then home.words := request.words; end;
      home.state := HomeS;
    end;
  end;
end;

procedure atHome(kind: HomeEvent; sender: Cache; words: Words);
var request: Request; stalled: array [Place] of Request; count: Count;
begin
  request.kind := kind; request.sender := sender; request.words := words;
  homeCell(request);
  if kind = OwnerData then
    stalled := home.stalled; count := home.stalledCount;
    undefine home.stalled; home.stalledCount := 0;
    for at: Place do
      if at < count then homeCell(stalled[at]); end;
    end;
  end;
end;

startstate begin
  for cache: Cache do
    alias line: caches[cache] do
      line.state := I; line.awaited := 0; line.access := NoAccess;
      line.stalled.length := 0; line.ordered.length := 0;
      line.invAcks := 0; line.isReminded := false;
      home.sharers[cache] := false;
    end;
  end;
  home.state := HomeI; home.words := Latest; home.stalledCount := 0;
end;

ruleset cache: Cache do alias line: caches[cache] do
  rule "load" line.access = NoAccess ==> begin line.access := Reading; raise(cache, Load); end;

  rule "store" line.access = NoAccess ==> begin line.access := Writing; raise(cache, Store); end;

  rule "evict" line.state = S | line.state = E | line.state = M ==> begin raise(cache, Evict); end;

  rule "reminder" line.isReminded ==> begin line.isReminded := false; raise(cache, Invalidate); end;

  rule "data" !isundefined(line.data.kind) ==> begin raise(cache, line.data.kind); end;

  rule "acknowledgement" line.invAcks > 0 ==>
  begin line.invAcks := line.invAcks - 1; raise(cache, InvAck); end;

  rule "ordered message" line.ordered.length > 0 ==>
  var message: Message;
  begin
    message := line.ordered.items[0];
    line.ordered.items[0] := line.ordered.items[1];
    undefine line.ordered.items[1];
    line.ordered.length := line.ordered.length - 1;
    atCache(cache, message);
  end;

  rule "request" !isundefined(line.request.kind) ==>
  begin atHome(line.request.kind, cache, line.request.words); undefine line.request; end;

  rule "owner's data" !isundefined(line.ownerData) ==>
  begin atHome(OwnerData, cache, line.ownerData); undefine line.ownerData; end;
end; end;

invariant "coherent" isCoherent();

invariant "no access waits without a message under way"
  forall cache: Cache do caches[cache].access = NoAccess end |
  exists cache: Cache do
    caches[cache].ordered.length > 0 | caches[cache].invAcks > 0 | caches[cache].isReminded |
    !isundefined(caches[cache].data.kind) | !isundefined(caches[cache].request.kind) |
    !isundefined(caches[cache].ownerData)
  end;
