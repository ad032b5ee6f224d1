// Two cores with caches, on one bus to a memory of eight words.
// +bug switches the caches' bug on, and +cycles=N sets the length of the run.
module top;
  reg clock = 0;
  reg bug;
  integer cycles;
  reg [31:0] memory[0:7];

  wire [1:0] is_store, done, wants_bus;
  wire [2:0] address[0:1];
  wire [31:0] store_data[0:1], load_data[0:1];

  // When both want the bus, they take turns.
  reg turn = 0;
  wire [1:0] granted = &wants_bus ? 2'b01 << turn : wants_bus;
  wire owner = granted[1];

  genvar id;
  for (id = 0; id < 2; id = id + 1) begin : cores
    core #(.ID(id)) core (
        .clock(clock),
        .is_store(is_store[id]),
        .address(address[id]),
        .store_data(store_data[id]),
        .done(done[id])
    );
    cache cache (
        .clock(clock),
        .bug(bug),
        .is_store(is_store[id]),
        .address(address[id]),
        .done(done[id]),
        .load_data(load_data[id]),
        .wants_bus(wants_bus[id]),
        .granted(granted[id]),
        .memory_data(memory[address[id]]),
        .other_stores(granted[1-id] && is_store[1-id]),
        .other_address(address[1-id])
    );
    seqcheck_bus_monitor #(.ADDRESS_BITS(5)) monitor (
        .clock(clock),
        .thread(32'(id)),
        .done(done[id]),
        .is_write(is_store[id]),
        .address({address[id], 2'b00}),
        .byte_enable(4'b1111),
        .data(is_store[id] ? store_data[id] : load_data[id])
    );
  end

  always @(posedge clock) begin
    if (&wants_bus) turn <= !turn;
    if (|granted && is_store[owner]) memory[address[owner]] <= store_data[owner];
  end

  integer word;
  initial begin
    bug = $test$plusargs("bug") != 0;
    if (!$value$plusargs("cycles=%d", cycles)) cycles = 20000;
    for (word = 0; word < 8; word = word + 1) memory[word] = 0;
    $display("simulating %0d cycles", cycles);
    repeat (cycles) begin
      #1 clock = 1;
      #1 clock = 0;
    end
    $finish;
  end
endmodule
